"""Messages are data: each place that shows one words it, and none rewrites a finished sentence."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "auditwidgets"


def is_text(node):
    """Words, as opposed to a rule or an indent that is repeated to fill a width."""
    if isinstance(node, ast.JoinedStr):
        return True
    if not (isinstance(node, ast.Constant) and isinstance(node.value, str)):
        return False
    return node.value not in (" ", "-", "=", "0", "#")


def multiplied_texts(source):
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if is_text(node.left) or is_text(node.right)
    ]
