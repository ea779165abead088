"""What a heading in a holdings file means, in English and in the other languages of `docs/holdings.md`."""

import re
import unicodedata
from functools import lru_cache

from baselcore.market.reader.words import TICKER_WORDS, word

IDENTIFIERS = ("ticker", "isin", "name")
"""The roles of the columns that say which security a row is about, best first."""

HOLDINGS = ("value", "weight", "quantity", "amount", "position")
"""The roles of the columns that may hold the holdings. The last two do not state their unit."""

# Each pattern must match the whole heading, as `plain` writes it.
_TEXT_ROLES = {
    "ticker": r"(?!underlying|fund |benchmark)(\w+ )?(tickers?|symbols?|symbole|symbool|simbolo)"
    r"( (symbol|code|isin|cusip|id))?|tic|sym|ric|code|(stock|asx|security) code|epic|tidm|mnemo(nique)?"
    r"|(emittenten)?ticker|(borsen)?kurzel|financial instrument|kortnamn|codigo|(证券|股票)?代码|銘柄コ.*",
    "isin": r"(\w+ )?isin( \w+)?|cusip|identifier|security id",
    "name": r"((security|holding|investment|instrument|company|stock|asset|product|issuer) )?"
    r"(name|description)|securit(y|ies)|holdings?|investments?|instrument|company|stocks?|asset|position"
    r"|product|produkt|produit|producto|prodotto|bezeichnung|wertpapier(name|bezeichnung)?|aktie|titel|nom"
    r"|libelle|valeurs?|titres?|nombre|valor|descripcion|nome|titolo|descrizione|strumento|naam|fonds"
    r"|omschrijving|ativo|namn|navn|nazwa|walor|銘柄名?|(证券|股票)?名称",
    "class": r"(asset|security|sec|instrument|product|investment|holding) (class|category|type)|class"
    r"|anlageklasse|gattung|wertpapierart|classe d actifs?|clase de activo|beleggingscategorie",
    "type": r"type|typ|tipo|art|soort|category|categorie|categoria|kategorie",
    "currency": r"currency( primary)?|(local|trading|position) currency|ccy|curr?|wahrung|devise|divisa"
    r"|moneda|valuta|munt|moeda|waluta|通貨|币种",
    "side": r"side|long short|l s|direction|position type",
    "detail": r"data discriminator|level of detail",
    "snapshot": r"as of( date)?|(report|position|holdings?|valuation) date|stichtag",
    "date": r"date|datum|fecha|data",
    "option": r"strike( price)?|put call|call put|option type",
    "maturity": r"maturity( date)?|falligkeit|echeance",
    "transaction": r"transaction( type)?|action|activity|buy sell|proceeds|settlement date",
}

# The first pattern that is found in a heading decides, so `Benchmark Weight` is not a weight.
_NUMBER_ROLES = {
    "expected": r"\b(expected|exp|forecast|projected|views?|mu|erwartete?|attendue?|esperad[oa]|atteso"
    r"|verwachte?)\b|^(target|estimated|forward) (annual )?return",
    "past": r"\b(ytd|mtd|qtd|trailing|past|historic(al)?|reali[sz]ed|unreali[sz]ed|since|gains?|loss|pn?l"
    r"|p l|g l|change|chg|chng|perf(ormance)?|\d+ ?(d|m|mo|y|yrs?|years?|months?)|(total|daily|last \w+) "
    r"return|return (19|20)\d\d|(19|20)\d\d return|latente?s?|variation|variazione|variacion|resultaat)\b"
    r"|gewinn|verlust|entwicklung|veranderung|plusval|minusval|(plus|moins) value|\+ ?/ ?-|winst"
    r"|avkast|afkast|zysk|lucro|損益|盈亏",
    "return": r"\b(returns?|mean|rendite|rendement|rendimento|rentabilidad)\b",
    "rate": r"^(fx|exchange) rate( to base)?$|^(devisenkurs|wechselkurs)$",
    "multiplier": r"^mult(iplier)?$",
    "other": r"\b(bench(mark)?|bmk?|index|active|relative|target|model|proposed|new|diff\w*|over\w*|under\w*"
    r"|min|max|limit|cost|book|purchased?|paid|bought|buy|avg|average|entry|open(ing)?|prior|prev\w*"
    r"|beginning|start\w*|initial|invested|yield|dividends?|income|interest|accrued|period|days|years|cap"
    r"|face|par|outstanding|volume|beta|risk|high|low|strike|date|id|achat|revient|pru|compra|coste|medio"
    r"|carico|acquisto|indice|cible|objetivo|gak|gav|custo|score|rank|rating|enterprise|estimate"
    r"|intrinsic|bm|msci|ftse|russell|stoxx|s p|sp500|spx|dax|trade price|market weight)\b|(wgt|weight) b$"
    r"|\bbasis\b(?! points)|einstand|kauf|ziel|aankoop|kostprijs|anskaff|zakup|取得|成本|\baccount n",
    "weight": r"\b(weight(s|ing)?|wgt|wt|wght|alloc(ation)?|poids|ponderation|peso|ponderacion|weging|anteil"
    r"|depotanteil|andel|vikt|udzia[lł]|waga)\b|gewicht|比率|構成比|权重|占比|\b(value|mv) (%|pct)$"
    r"|(%|\bpercent(age)?|\bpct|\bshare) (of|du|de|del|van|des|net|port\w*|assets)\b"
    r"|^((portfolio|fund|holdings?|net assets) )?(%|percent(age)?|pct)$",
    "notional": r"\bnotional\b|nominalwert",
    "price": r"\b(price|px|close|closing|quote|cours|precio|cotizacion|cierre|prezzo|quotazione|chiusura"
    r"|cloture|prijs|per share)\b|kurs\b|koers\b|^(last|mark|ultimo|dernier)$"
    r"|\b(nav|net asset value|preco|cotacao|cena)\b|現在値|株価|现价",
    "value": r"\b(value|val|mv|balance|worth|valeur|valorisation|evaluation|montant|valor|valoracion|importe"
    r"|efectivo|valore|controvalore|importo|betrag|bedrag)\b|wert\b|waarde\b|^(equity|total|mktval)$"
    r"|\b(net liq|wartosc)\b|(varde|verdi|værdi)\b|評価額|時価|市值",
    "quantity": r"\b(quantity|qty|shares|units|stuck|stueck|stuckzahl|stk|anzahl|menge|bestand|nominale?"
    r"|anteile|quantite|qte|nombre|titres|cantidad|titulos|acciones|participaciones|quantita|azioni|aantal"
    r"|stuks|quantidade|antall?|volym|ilosc|liczba)\b|数量|株数",
    "amount": r"\bamounts?\b",
    "position": r"\b(positions?|pos|holdings?|held|exposure|size|portfolio|current)\b",
}

_SCALES = {
    1e3: r"\b(1?000s?|x1000|thousands?|k|tsd|teur|tusd|milliers|miles)\b",
    1e6: r"\b(millions?|m|mm|mn|mln|mio|millionen|millones)\b",
    1e9: r"\b(billions?|bn|mrd)\b",
    1e-4: r"\b(bps?|basis points)\b",
}


def plain(text: str) -> str:
    """Return text as lower-case words without accents, keeping digits and the `%` sign."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=FX)(?=R)", " ", text[:200])
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return " ".join(re.findall(r"[^\W_]+|%|\+/-", bare))


@lru_cache(maxsize=10_000)
def text_role(heading: str) -> str:
    """Return the role of a column of text under this heading, or an empty string if it has none."""
    words = plain(re.sub(r"\(.*?\)", "", heading[:200]))
    role = next((role for role, pattern in _TEXT_ROLES.items() if re.fullmatch(pattern, words)), "")
    return role or ("name" if word(heading) in TICKER_WORDS else "")


@lru_cache(maxsize=10_000)
def number_role(heading: str) -> str:
    """Return the role of a column of numbers under this heading, or an empty string if it is unknown."""
    words = plain(heading)
    if text_role(heading) in ("ticker", "isin"):
        return "other"
    return next((role for role, pattern in _NUMBER_ROLES.items() if re.search(pattern, words)), "")


def scale(heading: str) -> float:
    """Return what to multiply a column by, if its heading says that it is in thousands or basis points."""
    words = plain(heading)
    return next((factor for factor, pattern in _SCALES.items() if re.search(pattern, words)), 1.0)
