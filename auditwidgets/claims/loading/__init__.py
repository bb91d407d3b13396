"""From files to a ledger: each row with its amount and its ids."""
