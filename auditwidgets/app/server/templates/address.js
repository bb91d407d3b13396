// The cookie has taken the token's place, so an address copied from the bar gives nothing away.
{
  const fields = location.search.slice(1).split("&");
  const kept = fields.filter((field) => !field.startsWith("token="));
  if (kept.length < fields.length) {
    const query = kept.length ? `?${kept.join("&")}` : "";
    history.replaceState(null, "", location.pathname + query + location.hash);
  }
}
