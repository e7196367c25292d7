"""What the service answers to a well-formed request, quirks included."""

import re

import pandas as pd

from tests.stand_in.filters import BadRequest, matching

MAX_ROWS, WIDE_FIELDS, WIDE_ROWS, MAX_DEPTH = 10_000, 250, 500, 2_000_000


def answer(table, endpoint, query, build, page_rows=MAX_ROWS):
    limit, offset = int(query.get("limit", 10)), int(query.get("offset", 0))
    if limit > MAX_ROWS:
        raise BadRequest("limit", "Number must be less than or equal to 10000")
    if offset + limit > MAX_DEPTH:
        raise BadRequest("offset", "Result window is too large")
    rows = matching(table, query.get("filters"))
    if endpoint == "institutions" and "search" in query:
        rows = _searched(rows, query["search"])
    totals = {"count": len(rows)}
    if "agg_by" in query:
        data, sums = _buckets(rows, query)
        totals |= sums
    else:
        asked = query["fields"].split(",") if "fields" in query else list(table)
        limit = min(limit, page_rows, WIDE_ROWS if len(asked) > WIDE_FIELDS else limit)
        # A misspelt field is dropped without a word, and ID always comes along.
        fields = [name for name in dict.fromkeys([*asked, "ID"]) if name in table]
        page = _sorted(rows, query).iloc[offset : offset + limit][fields]
        data = [{"data": record, "score": 0} for record in _records(page, endpoint)]
    parameters = {name: query[name] for name in ("filters", "fields") if name in query}
    meta = {
        "total": len(rows),
        "parameters": parameters | {"limit": str(query.get("limit", 10))},
        "index": {"name": f"{endpoint}_{build}", "createTimestamp": "2026-11-19T16:41:28Z"},
    }
    return {"meta": meta, "data": data, "totals": totals}


def _sorted(rows, query):
    """``sort_by`` alone does nothing; the default order is ID as text."""
    rows, field = rows.sort_values("ID"), query.get("sort_by")
    if field is None or "sort_order" not in query:
        return rows
    if field == "ID" or field not in rows:
        raise BadRequest("sort_by", f"No mapping found for [{field}] in order to sort on")
    return rows.sort_values(field, ascending=query["sort_order"] == "ASC", kind="stable")


def _searched(rows, search):
    """Every word, in any case, in the present name or a former one.

    As in Elasticsearch's standard analyser, a stop or apostrophe within a word stays in it.
    """
    field, _, text = search.partition(":")
    if field != "NAME" or re.search(r'["()\[\]{}:\\/]', text):
        raise BadRequest("search", f"Failed to parse query [{search}]")
    wanted = _words(text)

    def has_every_word(name):
        return isinstance(name, str) and wanted <= _words(name)

    names = rows.filter(["NAME", "PRIORNAME1"])
    return rows[names.map(has_every_word).any(axis=1)]


def _words(text):
    return set(re.findall(r"\w+(?:[.']\w+)*", text.lower()))


def _buckets(rows, query):
    """A sum over missing values is 0, and ``agg_limit`` drops the newest quarters."""
    fields = [name for name in query.get("agg_sum_fields", "").split(",") if name in rows]
    groups = rows.groupby(query["agg_by"])
    sums = groups[fields].sum().add_prefix("sum_")
    kept = sums.assign(count=groups.size()).head(int(query.get("agg_limit", 10))).reset_index()
    totals = {name: float(total) for name, total in sums.sum().items()} if len(rows) else {}
    return [{"data": bucket} for bucket in _records(kept, "financials")], totals


def _records(rows, endpoint):
    """A missing value is null on /financials, and an absent key elsewhere."""
    for record in rows.to_dict("records"):
        yield {
            name: None if pd.isna(value) else _whole(value)
            for name, value in record.items()
            if endpoint == "financials" or pd.notna(value)
        }


def _whole(value):
    return int(value) if isinstance(value, float) and value.is_integer() else value
