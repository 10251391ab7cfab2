"""The words of dates and headers that are not names of the calendar, which Babel has."""

import re

from analytics.sources.files.eras import ERAS
from analytics.sources.wording import plain

# The tokens that a word stands for, each a kind and a value. spelling.py lists the kinds.
Meaning = tuple[tuple[str, int], ...]
FILLER: Meaning = ()

_FILLERS = """
st nd rd th er re e eme o a de del di of the r p d г года год р року uhr kl
nam ngay 日 일 第 제 份 末 พ.ศ
end ending ended beginning commencing starting provisional revised prov prel vorl dst
"""
_ORDINALS = """
first second third fourth erstes zweites drittes viertes premier deuxieme troisieme quatrieme
primer segundo tercer cuarto primo secondo terzo quarto primeiro segundo terceiro quarto
一 二 三 四
"""
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii"
# Hours ahead of UTC. Abbreviations that several zones share are left out.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

# K numbers weeks in one language and quarters or halves in another.
_MARKERS = {
    "Q": "q qtr qu vj tr trim k kv c tw triwulan 季 季度 四半期 분기",
    "W": "w wk week woche semaine semana settimana u uke uge vecka 周 週 주",
    "K": "kw s sem h hj half",
    "M": "m mm month 月 月期 월",
    "Y": "年 년",
    "J": "jj",
    "T": "t",
    "A": "am pm",
    "~": "to bis au al until",
}
COMMON: dict[str, Meaning] = {
    **dict.fromkeys(_FILLERS.split(), FILLER),
    **{word: (("Z", hours),) for word, hours in ZONES.items()},
    **{word: ((kind, int(word == "pm")),) for kind in _MARKERS for word in _MARKERS[kind].split()},
    **{word: (("R", place + 1),) for place, word in enumerate(_ROMAN.split())},
    **{word: (("n", place % 4 + 1),) for place, word in enumerate(_ORDINALS.split())},
    **{name: (("E", before),) for name, before in ERAS.items()},
    "元": (("n", 1),),
}

_HEADERS = {
    "year": "year years yr yyyy jahr annee ano anno jaar ar aar rok vuosi ev yil tahun "
    "godina рік год ετοσ 年 年份 년 연도",
    "quarter": "quarter qtr q quartal trimestre kwartaal kvartal kwartal квартал 季度 四半期 분기",
    "month": "month mon mm monat mois mes mese maand manad maned miesiac mesic ay bulan "
    "месяц 月 月份 월",
    "week": "week wk isoweek weeknumber woche kw kalenderwoche semaine semana settimana "
    "uge uke vecka",
    "day": "day dd dayofmonth dateofmonth tag jour dia giorno dag dzien den день 日 일",
    "hour": "hour hours hr hh he hourending hourofday stunde heure hora ora uur godzina час",
    "minute": "minute minutes min",
    "date": "date dates datum fecha data dato time timestamp datetime period periode periodo "
    "perioden zeit zeitraum timeperiod refdate observationdate yyyymm yyyymmdd ds tid дата "
    "tarih tanggal период 日期 时间 時間 日付 年月 年月日 시점 날짜 일자",
}
# Power markets number the half or quarter hours of a day.
_INTERVAL = r"(settlement|trading|delivery)?(period|interval)(id|no|number)?|sp|ptu|isp|時刻コート"
_HEADER_ROLES = {word: role for role, words in _HEADERS.items() for word in words.split()}

_TOTALS = (
    r"total|sum|averag|avg|mean|annual|year|ytd|gesamt|schnitt|jahr|moyenne|annee|annu|anual|"
    r"media|promedio|jaar|gemiddeld|half|change|итого|всего|ogolem|razem|celkem|toplam|平均|合计|合計|年度|합계|평균"
)
# Bases, scales and units, each under one name however it is spelled.
_BASE = (
    r"(\d{4}(?:[-/]\d+)?)\w{0,3}\)? ?= ?100|\b(?:bas[ei]s?|reference)\w*\D{0,12}(\d{4})|"
    r"(\d{4})(?:[-/]\d+)? ?(?:prices|dollars|euros|年?基準)|(?:pri[cx]|prei|prec|chained)\D{0,12}"
    r"(?:of|von|de|\() ?(\d{4})"
)
_UNITS = {
    "thousand": r"thousands?|ths|tsd|tausend|milliers|miles|migliaia|1[ ,.']?000|000s?|k(?:eur|€)",
    "million": r"mill?ion\w*|millon\w*|milhoes|miljoen|mio|mill?|mn|mln|meur|(?<=[$€£])m",
    "billion": r"billion\w*|mill?iard\w*|miljard|mrd|mld|bn",
    "euro": r"euros?|eur",
    "dollar": r"dollars?|usd",
    "percent": r"per ?cent\w*|prozent",
}
_OTHER_UNITS = (
    r"\b(?:trillion|lakh|crore|gbp|chf|jpy|cny|inr|sek|nok|dkk|pln|czk|huf|hrk|bgn|cad|aud|yen|"
    r"yuan|pound|tonne|ton|kg|litre|barrel|[kmgt]wh|current price|constant price)(?=s?\b)|"
    r"[£¥]|[十百千万億亿兆]+(?=[円元人])|тыс|млн|млрд|(?<!\d)(?<!\d )%"
)


def measures(text: str) -> frozenset[str]:
    """The bases, scales and units that a title states."""
    bare = plain(text)
    spelled = bare.replace("€", " euro €").replace("$", " dollar $")
    units = (name for name, words in _UNITS.items() if re.search(rf"\b(?:{words})\b", spelled))
    others = re.findall(_OTHER_UNITS, bare)
    return frozenset([*map("".join, re.findall(_BASE, bare)), *units, *others])


def squeezed(text: str) -> str:
    """Only the letters and digits, for comparing names."""
    return re.sub(r"[\W_]+", "", plain(text))


def header_role(header: str) -> str | None:
    """The part of a date that a column with this header holds, or "date" for all of it."""
    word = squeezed(re.sub(r"[(\[].*", "", header))
    return _HEADER_ROLES.get(word) or ("interval" if re.fullmatch(_INTERVAL, word) else None)


def is_total(label: str) -> bool:
    return re.search(_TOTALS, plain(label)) is not None
