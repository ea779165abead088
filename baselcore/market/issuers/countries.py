"""Which economies the standardised approach counts as advanced (MAR21.75). All others are emerging."""

# Each entry gives the names and ISO codes of one economy, as `plain` writes them.
_EURO_AREA = (
    "euro area|eurozone|euro zone, austria|at|aut, belgium|be|bel, bulgaria|bg|bgr, croatia|hr|hrv, "
    "cyprus|cy|cyp, estonia|ee|est, finland|fi|fin, france|fr|fra, germany|de|deu, greece|gr|grc, "
    "ireland|ie|irl, italy|it|ita, latvia|lv|lva, lithuania|lt|ltu, luxembourg|lu|lux, malta|mt|mlt, "
    "netherlands|nl|nld, portugal|pt|prt, slovakia|sk|svk, slovenia|si|svn, spain|es|esp"
)
_ADVANCED = (
    "australia|au|aus, canada|ca|can, denmark|dk|dnk, hong kong|hong kong sar|hk|hkg, japan|jp|jpn, "
    "mexico|mx|mex, new zealand|nz|nzl, norway|no|nor, singapore|sg|sgp, sweden|se|swe, switzerland|ch|che, "
    "united kingdom|great britain|uk|u k|gb|gbr, united states|united states of america|us|u s|usa|u s a"
)
# The others that have a sizeable stock market. They are listed so that a misspelt name is refused.
_EMERGING = (
    "argentina|ar|arg, bermuda|bm|bmu, brazil|br|bra, cayman islands|ky|cym, chile|cl|chl, china|cn|chn, "
    "colombia|co|col, czechia|czech republic|cz|cze, egypt|eg|egy, hungary|hu|hun, iceland|is|isl, "
    "india|in|ind, indonesia|id|idn, israel|il|isr, kuwait|kw|kwt, malaysia|my|mys, morocco|ma|mar, "
    "nigeria|ng|nga, pakistan|pk|pak, peru|pe|per, philippines|ph|phl, poland|pl|pol, qatar|qa|qat, "
    "romania|ro|rou, russia|ru|rus, saudi arabia|sa|sau, south africa|za|zaf, "
    "south korea|korea|korea south|kr|kor, taiwan|tw|twn, thailand|th|tha, turkey|turkiye|tr|tur, "
    "united arab emirates|uae|ae|are, vietnam|vn|vnm"
)

ECONOMY_OF = {
    name: economy
    for economy, entries in (("advanced", f"{_ADVANCED}, {_EURO_AREA}"), ("emerging", _EMERGING))
    for entry in entries.split(", ")
    for name in entry.split("|")
}
