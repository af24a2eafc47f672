"""Which column of a price list or a quotation is the price of one sensor."""

from __future__ import annotations

import re
from itertools import permutations

import numpy as np

from ...basics.arrays import Floats
from ...basics.wording import listed, quoted
from ...errors import InputError
from ...model.properties import spellings
from ...model.units import CURRENCIES
from ..layer import Layer, attribute_names
from ..tables.cells import as_cells, clean_text, parse_numbers, plain_numbers, some_cells
from ..tables.column_names import describe_columns, stem_of, words_of
from ..tables.datasheet_cells import amount_of

# The patterns are for a header's words, with a space between each two.
_MONEY = re.compile(
    r"cost|pric(?:e|ing)|preis|kosten|prix|co[uû]t|tarif|montant|\bfees?\b|\b(?:msrp|srp|rrp|uvp|ek|vk|pu|p u)\b"
)
_MONEY_IF_ALONE = {
    *spellings("rate unitrate each ea list net netto brutto retail trade dealer"),
    *spellings("total subtotal linetotal amount extended gesamt summe betrag"),
    *(currency for currency in CURRENCIES if len(currency) != 2),
}
_NO_AMOUNT = re.compile(r"cent(?:re|er)|code|gr[ou]+p|kostenstelle|preiseinheit|change|(?:discount|rabatt|remise|%)$")
_EXTRA = re.compile(
    r"install(?!ed|é)|labou?r|fitting|montage|\bpose\b|shipping|freight|delivery|versand|livraison|licen[cs]|lizenz|"
    r"set ?up|commission|storage|support|per met|"
    r"maint|wartung|warranty|\bmount|bracket|accessor|zubeh|cabl|\bpole\b"
)
_WITH_OR_WITHOUT = re.compile(r"\b(?:in[ck]l?|including|with|mit|avec|ex|excl|excluding|without|ohne|hors|sans)\b")
_TOTAL = re.compile(r"total|\b(?:ext|extended|line|amount|sum)\b|gesamt|summe|betrag|montant")
_LAST_RESORTS = (
    _TOTAL,
    re.compile(r"annual|year|month|running|subscription|\b(?:old|previous)\b"),
    # These may be of something else: power, or frames a second.
    re.compile(r"\b(?!unit|item|net|[yo]+ur|dealer|trade|purchase|camera|sensor|hardware|equipment)\w+ (?:cost|fee)"),
    re.compile(r"^rate$"),
    re.compile(r"\b(?:in[ck]l?|including|with|gross|ttc)\b|brutto"),
    re.compile(r"list|retail|public|\b(?:msrp|srp|rrp|uvp)\b"),
)
"""From the last to be taken to the first."""

_PLAINEST = (("cost",), spellings("price unitprice unitcost preis einzelpreis stückpreis prix prixunitaire"))
_QUANTITIES = spellings("qty quantity qnty units count pcs menge anzahl stück stk quantité qté")


def price_column(layer: Layer, cure: str) -> tuple[str, dict[str, str]]:
    """The likeliest column, and a warning, or "", for each other column of money. `cure` says how to pick another."""
    names = attribute_names(layer.frame)
    amounts = {name: _amounts(layer, name) for name in names if _is_price_name(name)}
    amounts = {name: values for name, values in amounts.items() if np.isfinite(values).any() or _is_plain(name)}
    extras = [name for name in amounts if _is_an_extra(name)]
    totals = _line_totals(layer, amounts)
    prices = sorted((name for name in amounts if name not in (*extras, *totals)), key=_rank)
    if not prices:
        reasons = [f"{name!r} is an extra" for name in extras]
        reasons += [f"{name!r} is for the whole quantity" for name in totals if name not in extras]
        why = f": {listed(reasons)}" if reasons else ""
        raise InputError(
            f"{layer.label} has no column cost or price{why}. {describe_columns(names, 'price')} "
            f"For the price of one sensor, add a column, or {cure}."
        )

    filled = [name for name in prices if some_cells(layer.frame[name], 1)] or prices
    best, *others = filled
    rivals = [name for name in others if not np.array_equal(amounts[name], amounts[best], equal_nan=True)]
    doubt = f"{layer.label}: the columns {listed([quoted(name) for name in (best, *rivals)])} could each be the cost."
    if rivals and _rank(rivals[0]) == _rank(best):
        raise InputError(f"{doubt} To pick one, {cure}.")
    said = {name: "" for name in amounts if name != best}
    said |= dict.fromkeys(rivals[:1], f"{doubt} {best!r} was taken. To pick another, {cure}.")
    for name in (name for name in extras if np.any(amounts[name] > 0)):
        said[name] = (
            f"{layer.label}: column {name!r} was not added to the prices in {best!r}. If it should count, add it to "
            "them, or give what each mount costs as `mount_cost`."
        )
    return best, said


def _is_price_name(name: str) -> bool:
    """Whether a header names some amount of money."""
    words = _spaced(name)
    return bool(_MONEY.search(words) or stem_of(name) in _MONEY_IF_ALONE) and not _NO_AMOUNT.search(words)


def _spaced(name: str) -> str:
    return " ".join(words_of(name))


def _is_plain(name: str) -> bool:
    return any(stem_of(name) in names for names in _PLAINEST)


def _is_an_extra(name: str) -> bool:
    """Whether it is paid on top, as "Install cost" is and "Price incl. installation" is not."""
    words = _WITH_OR_WITHOUT.split(_spaced(name))[0]
    return bool(_EXTRA.search(words))


def _rank(name: str) -> tuple[bool, ...]:
    """The least is the likeliest to be what the buyer pays for one."""
    is_a_last_resort = [bool(pattern.search(_spaced(name))) for pattern in _LAST_RESORTS]
    stem = "".join(word for word in words_of(name) if word not in CURRENCIES)
    is_not_plain = [stem not in names and stem_of(name) not in names for names in _PLAINEST]
    return (*is_a_last_resort, *is_not_plain)


def _amounts(layer: Layer, name: str) -> Floats:
    if (plain := plain_numbers(layer.frame[name], decimal_commas=True)) is not None:
        return plain
    cells = [amount_of(clean_text(cell))[0] for cell in as_cells(layer.frame[name])]
    # Any currency makes 1,200 a number. Which number is settled when the price is read.
    return parse_numbers(cells, currency="eur").values


def _line_totals(layer: Layer, amounts: dict[str, Floats]) -> list[str]:
    """The columns that are for a line's whole quantity, by their name or because they are that many times another."""
    column = next((name for name in attribute_names(layer.frame) if stem_of(name) in _QUANTITIES), None)
    if column is None:
        return []
    quantity = _amounts(layer, column)
    is_several = quantity > 1
    if not is_several.any():
        return []
    totals = [name for name in amounts if _TOTAL.search(_spaced(name))]
    for total, each in permutations(amounts, 2):
        rows = is_several & (amounts[each] > 0)
        if rows.any() and np.allclose(amounts[total][rows], (quantity * amounts[each])[rows], rtol=0.01):
            totals.append(total)
    return list(dict.fromkeys(totals))
