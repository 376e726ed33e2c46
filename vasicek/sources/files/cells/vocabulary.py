"""The words that rate files use, in the languages that central banks publish in."""

import re
import unicodedata
from functools import lru_cache

_MONTHS = (
    "january janvier januar janner enero janeiro gennaio januari ocak styczen январь января",
    "february fevrier februar febrero fevereiro febbraio februari subat luty февраль февраля",
    "march mars marz maerz mrz marzo marco maart mrt marts mart maret marzec март марта",
    "april avril abril aprile nisan kwiecien апрель апреля",
    "may mai mayo maio maggio mei maj mayis май мая",
    "june juin juni junio junho giugno haziran czerwiec июнь июня",
    "july juillet juli julio julho luglio temmuz lipiec июль июля",
    "august aout agosto augustus augusti agustos agustus sierpien август августа",
    "september septembre septiembre setembro settembre eylul wrzesien сентябрь сентября",
    "october octobre oktober octubre outubro ottobre ekim pazdziernik октябрь октября",
    "november novembre noviembre novembro kasim listopad ноябрь ноября",
    "december decembre dezember diciembre dezembro dicembre desember aralik grudzien "
    "декабрь декабря",
)


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower-case words without accents, for matching against the patterns below."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:300]).casefold().replace("ı", "i")
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFC", "".join(letters))))


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """The month that a name or an abbreviation of three or more letters stands for."""
    start = plain_words(word)
    if len(start) < 3:
        return None
    found = [
        number
        for number, names in enumerate(_MONTHS, start=1)
        if any(name.startswith(start) for name in plain_words(names).split())
    ]
    return found[0] if len(found) == 1 else None


def _any_of(words: str, unspaced: str = "") -> re.Pattern[str]:
    """Whole `words`, with _ for a space. Chinese, Japanese and Korean match inside a word."""
    whole = "|".join(words.split()).replace("_", " ")
    return re.compile("|".join([rf"(?<!\S)(?:{whole})(?!\S)", *unspaced.split()]))


WEEKDAY = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|[火水木金土]"
)
YEAR = _any_of("year yr yyyy jahr annee ano anno ar jaar rok yil tahun vuosi ev год", "年 년 연도")
MONTH = _any_of(
    "month mon mth mm monat mois mes mese manad maned maand miesiac mesic ay bulan месяц", "月 월"
)
QUARTER = _any_of("quarter qtr quartal trimestre kvartal kwartaal kwartal квартал", "季度 분기")
WEEK = _any_of("week wk woche kw semaine semana settimana vecka uke uge неделя")
DAY = _any_of("day dd dy tag jour dia giorno dag dzien den gun hari день", "日 일")
DAY_AND_MONTH = _any_of(
    "mm_?dd dd_?mm (?:month|day|monat|tag|mois|jour|mes|dia)_(?:(?:and|und|et|y|e)_)?"
    "(?:month|day|monat|tag|mois|jour|mes|dia)",
    "月日 월일",
)
DATE = _any_of(
    "dates? time timestamp datetime period[eo]? month day week quarter year datum data fecha dato "
    "tarih tanggal zeit tag monat jahr mois jour annee mes ano дата yyyymm(?:dd)?",
    "日期 日付 年月 基準日 时间 날짜 일자",
)
SECONDARY_DATE = _any_of(
    "maturity maturing redemption expiry realtime vintage updated? revised published publication "
    "released? downloaded retrieved vencimento vencimiento echeance falligkeit"
)
# The label of a header row that describes the columns without naming them.
DESCRIPTOR = _any_of(
    "units? einheit unite unidade? dimension multiplier scale decimals dezimalstellen currency "
    "frequency frequenz source quelle updated? stand publication comment notes? format",
    "単位 单位 단위",
)
IDENTIFIER = _any_of("id cdid code codigo key identifier mnemonic ticker", "コード 代码")
SUMMARY = _any_of(
    "average avg mean median total sum min max minimum maximum high(?:est)? low(?:est)? std count "
    "durchschnitt mittelwert moyenne media promedio",
    "平均 合計 평균",
)
UNIT = re.compile(r"(?:in )?(?:%|per ?cent|prozent|pct|bps?|basis points)(?: p ?a| per \w+)?")
RATE = _any_of(
    r"% rates? yields? percent pct percentile interest \w*zins\w* rendite taux rendement tasa taxa "
    r"tasso \w*rente \w*ranta faiz ставка \w+ibor sofr sonia estr bps?",
    "利率 金利 利回 收益率 금리 수익률",
)
# These rule a column out even beside a word for a rate, as in "Rate change" or "Rate ID".
NEVER_RATE = _any_of(
    "volumes? vol volumen flags? status footnotes? id code count number num change chg var "
    "variacao variacion decimals mult multiplier conf indicator ratio cover billions? millions? "
    "exchange_rate share_of coordinate",
    "成交量 出来高 거래량 涨跌",
)
SELDOM_RATE = _any_of(
    "no nr amounts? turnover transactions trades banks bids? offered accepted index price_per "
    "quantity qty total size outstanding unnamed weight serial n obs observations participants "
    "contributors dealers respondents"
)
# What is worked out from yields, and published beside them.
DERIVED = _any_of(
    r"\w*duration\w* \w*duratn (?:mod|mac)?dur duracao duracion convexity konvexitat convexite "
    r"wal (?:avg|average)_life dv01 pv01 pvbp bpv "
    r"(?<!rate_of_)returns? ret tdretadj retorno performance discount_factors? "
    r"(?:diskont|abzinsungs)\w*faktor\w* facteur_d_actualisation fa[ck]?tor_de_desc\w+ accrued",
    "久期 凸性 贴现因子 折现因子 回报 デュレーション 割引因子 듀레이션",
)
MATURITY = _any_of(
    r"tenors? maturity maturities terms? ttm \w*laufzeit\w* rlz plazo prazo echeance maturite "
    r"duree scadenza durata \w*looptijd \w*loptid vade vertice срок",
    "期限 年限 残存 待偿期 만기",
)
# A column whose text describes the series that a row belongs to.
CAPTION = _any_of("title name label description titel bezeichnung libelle nombre", "名称 说明")
NOTES = _any_of(
    r"(?:foot)?notes? info\w* read_?me about contents? cover disclaimer legend\w* meta_?data "
    r"method\w* definitions? descriptions? documentation glossary sources? revisions? change_?log "
    r"hinweise? erlauterung\w* anmerkung\w* inhalt notas? remarques? toelichting",
    "说明 注 説明 설명",
)
# A column whose values say which series a row belongs to.
SERIES_KEY = re.compile(
    r"(?:\w+ )?(?:tenor|maturity|term|series|serie|ticker|symbol|instrument|country|currency|area"
    r"|laufzeit|plazo|prazo|variable|indicator|location)(?: (?:id|code|name|key|in|days|months"
    r"|years))*|(?:rate|security) type|key|id|name"
)
TENOR = re.compile(
    r"(?:\d+ )?\d+ ?(?:[dwmyj]|(?:day|week|wk|month|mo|year|yr)s?|jahre?|ans?|年|년|个月)"
    r"|o ?n|overnight"
)
VALUE = re.compile(r"(?:obs )?value|valor|valeur|wert|rate|yield|observation|v")
