"""The words that dates and headers are written with, in the main European languages."""

import re
import unicodedata
from functools import cache

# Where two languages share an abbreviation, the earlier one has it.
_MONTHS = """
january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber maerz apr mei jun jul aug sept okt nov des
jan feb mrz avr maj jun jul ago set ott nov dic
jan febr mrt apr mai jun jul aug sep okt nov dec
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januar februar marts april maj juni juli augusti september oktober november desember
styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien
stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia
leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec
ledna unora brezna dubna kvetna cervna cervence srpna zari rijna listopadu prosince
led uno bre dub kve cvn cvc srp zar rij lis pro
januar februar marcius aprilis majus junius julius augusztus szeptember oktober november december
ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie
ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik
tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta \
lokakuuta marraskuuta joulukuuta
январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь
января февраля марта апреля мая июня июля августа сентября октября ноября декабря
січень лютии березень квітень травень червень липень серпень вересень жовтень листопад грудень
ιανουαριοσ φεβρουαριοσ μαρτιοσ απριλιοσ μαιοσ ιουνιοσ ιουλιοσ αυγουστοσ σεπτεμβριοσ οκτωβριοσ \
νοεμβριοσ δεκεμβριοσ
"""
_WEEKDAYS = """
monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag
freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles
jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato domenica maandag
dinsdag woensdag donderdag vrijdag zaterdag zondag segunda terca quarta quinta sexta feira
"""
_FILLERS = """
st nd rd th er re e eme o a de del di of the r p d г года год uhr kl 年 日 년 일 第 ending ended
beginning commencing starting provisional revised prov prel vorl dst
"""
_ORDINALS = """
first second third fourth erstes zweites drittes viertes premier deuxieme troisieme quatrieme
primer segundo tercer cuarto primo secondo terzo quarto primeiro segundo terceiro quarto
"""
ORDINALS = {word: place % 4 + 1 for place, word in enumerate(_ORDINALS.split())}
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
# Hours ahead of UTC. Abbreviations that several zones share are left out.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3}
ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

# K numbers weeks in one language and quarters or halves in another.
_MARKERS = {
    "Q": "q qtr qu quarter quartal vj trimestre trim tr k kv kvartal kwartaal kwartal кв квартал "
    "c ceyrek negyedev ctvrtleti neljannes trimestrul 季度 분기",
    "W": "w wk week woche semaine semana settimana u uke uge vecka",
    "K": "kw s sem h hj half",
    "M": "m mm month 月 月期 월",
    "J": "jj",
    "T": "t",
    "A": "am pm",
    "~": "to bis au al until",
}
MARKERS = {word: marker for marker, words in _MARKERS.items() for word in words.split()}

_HEADERS = {
    "year": "year years yr yyyy jahr annee ano anno jaar ar aar rok vuosi ev год 年",
    "quarter": "quarter qtr q quartal trimestre kwartaal kvartal kwartal квартал",
    "month": "month mon mm monat mois mes mese maand manad maned miesiac mesic месяц 月",
    "week": "week wk isoweek weeknumber woche kw kalenderwoche semaine semana settimana "
    "uge uke vecka",
    "day": "day dd dayofmonth dateofmonth tag jour dia giorno dag dzien den день 日",
    "hour": "hour hours hr hh he hourending hourofday stunde heure hora ora uur godzina час",
    "minute": "minute minutes min",
    "date": "date dates datum fecha data dato time timestamp datetime period periode periodo "
    "perioden zeit zeitraum timeperiod refdate observationdate yyyymm yyyymmdd ds tid дата",
}
_HEADER_ROLES = {word: role for role, words in _HEADERS.items() for word in words.split()}

_TOTALS = (
    r"total|sum|averag|avg|mean|annual|year|ytd|gesamt|schnitt|jahr|moyenne|annee|annu|anual|"
    r"media|promedio|jaar|gemiddeld|half|change|итого|всего"
)


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("ł", "l"))
    bare = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare)


def squeezed(text: str) -> str:
    """Only the letters and digits, for comparing names."""
    return re.sub(r"[\W_]+", "", plain(text))


@cache
def _months() -> dict[str, int]:
    names = [
        (name, month)
        for language in _MONTHS.strip().split("\n")
        for month, name in enumerate(language.split(), start=1)
    ]
    table = {name[:n]: month for name, month in reversed(names) for n in range(3, len(name))}
    # These open both June and July.
    for opening in ("jui", "cer", "cerv", "cerve", "ιου"):
        del table[opening]
    return table | dict(reversed(names))


def month_named(word: str) -> int | None:
    return _months().get(word)


def is_filler(word: str) -> bool:
    """A weekday, an ordinal's ending or another word that does not change a date."""
    return word in _FILLERS.split() or (
        len(word) > 1 and any(day.startswith(word) for day in _WEEKDAYS.split())
    )


def is_date_word(word: str) -> bool:
    return word in MARKERS or word in ROMAN or month_named(word) is not None or is_filler(word)


def header_role(header: str) -> str | None:
    """The part of a date that a column with this header holds, or "date" for all of it."""
    return _HEADER_ROLES.get(squeezed(re.sub(r"[(\[].*", "", header)))


def is_total(label: str) -> bool:
    return re.search(_TOTALS, plain(label)) is not None
