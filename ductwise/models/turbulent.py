"""Conventional correlations of transitional and turbulent Nu: for tubes, and on Dh for others."""

from ht import conv_internal

from ductwise.models.friction import filonenko
from ductwise.models.laminar import gnielinski_laminar_h, gnielinski_laminar_t
from ductwise.models.regimes import LAMINAR_END, TURBULENT_START
from ductwise.models.registry import TUBE, correlation

_TRACHSEL = "in Trachsel and Rudolf von Rohr"
_LEE = "in Lee, Garimella and Liu (2005)"


@correlation(
    f"Dittus and Boelter (1930), {_TRACHSEL}, Eq. 9.39; Kedzierski, Eq. 4",
    reynolds=(1e4, None),
    prandtl=(0.7, 160),
    length_ratio=(10, None),
)
def dittus_boelter(reynolds: float, prandtl: float, heating: bool) -> float:
    """Nu = 0.023·Re^0.8·Pr^n, n = 0.4 for heating and 0.3 for cooling"""
    return conv_internal.turbulent_Dittus_Boelter(reynolds, prandtl, heating)


@correlation(f"Colburn, {_LEE}, Eq. 10", status="corrected", reynolds=(1e4, None))
def colburn(reynolds: float, prandtl: float) -> float:
    """Nu = 0.023·Re^0.8·Pr^(1/3)

    The source calls it Dittus–Boelter.
    """
    return conv_internal.turbulent_Colburn(reynolds, prandtl)


@correlation(
    f"Sieder and Tate (1936), {_TRACHSEL}, Eq. 9.40",
    status="corrected",
    reynolds=(1e4, None),
    prandtl=(0.7, 16_700),
    length_ratio=(10, None),
)
def sieder_tate_turbulent(reynolds: float, prandtl: float, viscosity_ratio: float) -> float:
    """Nu = 0.027·Re^0.8·Pr^(1/3)·(μ/μ_w)^0.14

    The last exponent is missing in print.
    """
    return conv_internal.turbulent_Sieder_Tate(reynolds, prandtl, viscosity_ratio, 1)


@correlation(f"Hausen, {_LEE}, Eq. 9", shapes=TUBE, status="unverified", reynolds=(2200, 1e4))
def hausen_transitional(
    reynolds: float, prandtl: float, length_ratio: float, viscosity_ratio: float
) -> float:
    """Nu = 0.116(Re^(2/3) − 125)·Pr^(1/3)·[1 + (Dh/L)^(2/3)]·(μ/μ_w)^0.14"""
    developed = 0.116 * (reynolds ** (2 / 3) - 125) * prandtl ** (1 / 3)
    return developed * short_duct_factor(length_ratio) * viscosity_ratio**0.14


@correlation(
    f"Petukhov, Kirillov and Popov; named {_LEE}, Eq. 11, and by Kedzierski",
    status="reconstructed",
    reynolds=(4000, 5e6),
    prandtl=(0.5, 1e6),
)
def petukhov(reynolds: float, prandtl: float) -> float:
    """Nu = (f/2)·Re·Pr/[1.07 + 900/Re − 0.63/(1 + 10·Pr) + 12.7·√(f/2)·(Pr^(2/3) − 1)]

    f is Filonenko's. Our copy of the source lacks the equation: form and range are those of `ht`.
    """
    darcy = 4 * filonenko(reynolds)
    return conv_internal.turbulent_Petukhov_Kirillov_Popov(reynolds, prandtl, darcy)


@correlation(
    f"Gnielinski (1976), {_LEE}, Eq. 12",
    status="reconstructed",
    reynolds=(2300, 1e6),
    prandtl=(0.6, 1e5),
)
def gnielinski_developed(reynolds: float, prandtl: float) -> float:
    """Nu = (f/2)(Re − 1000)·Pr/[1 + 12.7·√(f/2)·(Pr^(2/3) − 1)]

    f is Filonenko's.
    """
    # Below Re = 1000 numerator and denominator can both be negative, and look like an answer.
    reynolds = max(reynolds, 1000)
    return conv_internal.turbulent_Gnielinski(reynolds, prandtl, 4 * filonenko(reynolds))


@correlation(f"Gnielinski (1976), {_TRACHSEL}, Eq. 9.41", reynolds=(2300, 1e6), prandtl=(0.6, 1e5))
def gnielinski(reynolds: float, prandtl: float, length_ratio: float, prandtl_ratio: float) -> float:
    """Nu = gnielinski_developed·[1 + (Dh/L)^(2/3)]·(Pr/Pr_w)^0.11"""
    developed = gnielinski_developed(reynolds, prandtl)
    return developed * short_duct_factor(length_ratio) * prandtl_ratio**0.11


@correlation(
    "Skupinski, Tortel and Vautrey (1965), at second hand",
    "H",
    TUBE,
    reynolds=(3600, 9.05e5),
    prandtl=(None, 0.1),
)
def skupinski(reynolds: float, prandtl: float) -> float:
    """Nu = 4.82 + 0.0185·Pe^0.827

    For liquid metals, with Pe = Re·Pr from 100 to 10,000.
    """
    return float(4.82 + 0.0185 * (reynolds * prandtl) ** 0.827)


@correlation(
    "Seban and Shimazaki (1951), at second hand",
    "T",
    TUBE,
    reynolds=(4000, None),
    prandtl=(None, 0.1),
)
def seban_shimazaki(reynolds: float, prandtl: float) -> float:
    """Nu = 5 + 0.025·Pe^0.8

    For liquid metals, with Pe = Re·Pr from 100.
    """
    return float(5 + 0.025 * (reynolds * prandtl) ** 0.8)


def annulus_nusselt(
    reynolds: float, prandtl: float, darcy: float, diameter_ratio: float, inner_heated: bool
) -> float:
    """Return the developed Nu on Dh of an annulus with one heated wall (Gnielinski, 2009).

    It is the formula of `petukhov` with the annulus's own Darcy factor, times 0.75·a^−0.17 if the
    inner wall is heated, or 0.9 − 0.15·a^0.6 if the outer is. a is the inner over the outer
    diameter.
    """
    side = 0.75 * diameter_ratio**-0.17 if inner_heated else 0.9 - 0.15 * diameter_ratio**0.6
    return float(side * conv_internal.turbulent_Petukhov_Kirillov_Popov(reynolds, prandtl, darcy))


_TRANSITION = f"Gnielinski (1995), {_TRACHSEL}, Eqs. 9.43 and 9.44"


@correlation(_TRANSITION, "T", TUBE, reynolds=(2300, 1e4))
def gnielinski_transition_t(
    reynolds: float, prandtl: float, length_ratio: float, prandtl_ratio: float
) -> float:
    """Nu = (1 − γ)·gnielinski_laminar_t(Re = 2300) + γ·gnielinski(Re = 10⁴),
    γ = (Re − 2300)/7700
    """
    laminar = gnielinski_laminar_t(LAMINAR_END * prandtl / length_ratio)
    turbulent = gnielinski(TURBULENT_START, prandtl, length_ratio, prandtl_ratio)
    return transition(reynolds, laminar, turbulent)


@correlation(_TRANSITION, "H", TUBE, reynolds=(2300, 1e4))
def gnielinski_transition_h(
    reynolds: float, prandtl: float, length_ratio: float, prandtl_ratio: float
) -> float:
    """Nu = (1 − γ)·gnielinski_laminar_h(Re = 2300) + γ·gnielinski(Re = 10⁴),
    γ = (Re − 2300)/7700
    """
    laminar = gnielinski_laminar_h(LAMINAR_END * prandtl / length_ratio)
    turbulent = gnielinski(TURBULENT_START, prandtl, length_ratio, prandtl_ratio)
    return transition(reynolds, laminar, turbulent)


def short_duct_factor(length_ratio: float) -> float:
    """Return 1 + (Dh/L)^(2/3), the mean turbulent Nu over the developed one, from L/Dh."""
    return 1 + length_ratio ** (-2 / 3)


def transition(reynolds: float, laminar: float, turbulent: float) -> float:
    """Interpolate linearly in Re, from `laminar` at 2300 to `turbulent` at 10⁴ (Gnielinski, 1995).

    Outside that range the nearer of the two values is returned.
    """
    share = (reynolds - LAMINAR_END) / (TURBULENT_START - LAMINAR_END)
    return laminar + min(max(share, 0), 1) * (turbulent - laminar)
