"""The words by which we know columns, totals and months, in lower case and without accents."""

import re
import unicodedata


def fold(text: str) -> str:
    """Text without letter case, accents or odd spacing, for comparing."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def words(text: str) -> set[str]:
    """The words of a name such as ``Claim amount (EUR)``, ``claim_amount`` or ``ClaimAmount``."""
    return set(re.findall(r"[^\W\d_]+|#(?!\w)|%", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


TOTAL = _set(
    "total totals subtotal subtotals sum summe gesamt gesamtsumme insgesamt zwischensumme gesamtergebnis "
    "totale totaux totaal subtotaal eindtotaal totalt ialt summa suma somme razem celkem yhteensa "
    "итого всего 合计 总计 合計"
)
STATISTIC = _set("average mean median count max maximum min minimum")
# Words that leave a label a plain total. "Loss" is not among them: a total loss is a kind of claim.
BESIDE_TOTAL = _set("grand sub sous general overall all of for the year claims losses amount paid incurred")

AMOUNT = _set(
    "amount amounts amt claimamount lossamount betrag schadenbetrag schadenhohe schadensumme montant "
    "importe importo bedrag beløb beløp belopp kwota сумма 金额 金額"
)
MONEY = AMOUNT | _set(
    "loss losses paid payment payout incurred cost costs severity size value total gross net reserve "
    "outstanding damage indemnity charges schaden skade erstatning cout valor"
)
CLAIM = _set("claim claims")  # heads amounts in some files and claim numbers in others
IDENTIFIER = _set(
    "id no nr num number numero nummer # % ref reference index row code zip postcode phone count age year "
    "yr jahr annee ano ar month week quarter day days claimid claimno policyid policyno schadennummer"
)
NOT_A_LOSS = _set("policy police premium deductible excess limit insured exposure rate latitude longitude")

DATE = _set("date dates datum dato fecha data datetime timestamp lossdate schadendatum skadedato дата 日期")
OCCURRENCE = _set("loss accident occurrence occurred event incident lossdate schadendatum skadedato")
NOT_A_LOSS_DATE = _set("birth dob inception expiry renewal policy exported")

PERIL = _set("peril perils cause hazard gefahr ursache schadenursache arsag causa oorzaak")
KIND = _set("type category kind class line lob risk cover coverage schadenart sparte skadetype tipo")
# "Claim type" and "line of business" are perils; "vehicle type" is not.
BESIDE_KIND = _set("of de business claim loss event damage incident name sinistre")
REMARK = _set("note notes remark remarks comment comments description")
CURRENCY = _set("currency ccy curr wahrung devise valuta moneda")

MISSING = _set("na n/a n.a. nan null none inf infinity - ? tbd tbc unknown pending missing")

MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marts marco mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei maj maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre desember dezembro",
)
BESIDE_DATE = _set(
    "st nd rd th er of de monday tuesday wednesday thursday friday saturday sunday "
    "mon tue tues wed thu thur thurs fri sat sun 年 月 日"
)


def month_number(word: str) -> int | None:
    """The month that a name, or its first three or more letters, stands for."""
    months = [
        number
        for number, names in enumerate(MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(word) >= 3 and len(months) == 1 else None
