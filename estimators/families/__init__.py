"""The life distributions. To add one, write its file and list it here."""

from estimators.families.exponential import EXPONENTIAL
from estimators.families.exponentiated_logistic import EXPONENTIATED_LOGISTIC
from estimators.families.extreme_value import FRECHET, LARGEST_EXTREME_VALUE, SMALLEST_EXTREME_VALUE, WEIBULL
from estimators.families.gamma import GAMMA
from estimators.families.half_logistic import HALF_LOGISTIC
from estimators.families.logistic import LOGISTIC, LOGLOGISTIC
from estimators.families.normal import LOGNORMAL, NORMAL
from estimators.families.rayleigh import RAYLEIGH
from estimators.families.triangular import TRIANGULAR

FAMILIES = {
    family.name: family
    for family in (
        HALF_LOGISTIC,
        RAYLEIGH,
        TRIANGULAR,
        EXPONENTIATED_LOGISTIC,
        WEIBULL,
        EXPONENTIAL,
        LOGNORMAL,
        LOGLOGISTIC,
        FRECHET,
        GAMMA,
        NORMAL,
        LOGISTIC,
        SMALLEST_EXTREME_VALUE,
        LARGEST_EXTREME_VALUE,
    )
}
