"""Correlations of Nu, on Dh, that were made for microchannels. Most fit a single test rig."""

import math
from functools import partial

from ductwise.models.friction import blasius
from ductwise.models.registry import DEVELOPED, LAMINAR, RECTANGLE, TUBE, correlation
from ductwise.models.turbulent import gnielinski_developed

# These decorators are `correlation` with what several entries share already filled in.
_micro = partial(correlation, micro=True)
_unverified = partial(_micro, status="unverified")
_water = partial(_unverified, phase="liquid")

_TRACHSEL = "in Trachsel and Rudolf von Rohr"
_TABLE = f"{_TRACHSEL}, Table 9.1"
_LEE = "in Lee, Garimella and Liu (2005)"
_TRAPEZOID = ("trapezoid",)


@_micro(
    f"Wu and Little (1984), {_LEE}, Eq. 13",
    shapes=("trapezoid", "rectangle", "isotropic_etch"),
    phase="gas",
    reynolds=(3000, 20_000),
    diameter=(134e-6, 164e-6),
)
def wu_little(reynolds: float, prandtl: float) -> float:
    """Nu = 0.00222·Re^1.09·Pr^0.4"""
    return 0.00222 * reynolds**1.09 * prandtl**0.4


_choi = partial(_micro, shapes=TUBE, phase="gas", diameter=(9.7e-6, 81.2e-6))


@_choi(f"Choi, Barron and Warrington (1991), {_LEE}, Eq. 14", reynolds=(None, 2000))
def choi_laminar(reynolds: float, prandtl: float) -> float:
    """Nu = 0.000972·Re^1.17·Pr^(1/3)

    Yang et al. trace such low values to a bulk temperature that was taken as linear.
    """
    return 0.000972 * reynolds**1.17 * prandtl ** (1 / 3)


@_choi(f"Choi, Barron and Warrington (1991), {_LEE}, Eq. 15", reynolds=(2500, 20_000))
def choi_turbulent(reynolds: float, prandtl: float) -> float:
    """Nu = 3.82·10⁻⁶·Re^1.96·Pr^(1/3)"""
    return 3.82e-6 * reynolds**1.96 * prandtl ** (1 / 3)


@_micro(
    f"Yu et al. (1995), {_LEE}, Eq. 16",
    shapes=TUBE,
    reynolds=(6000, 20_000),
    diameter=(19e-6, 102e-6),
)
def yu(reynolds: float, prandtl: float) -> float:
    """Nu = 0.007·Re^1.2·Pr^0.2"""
    return 0.007 * reynolds**1.2 * prandtl**0.2


@_unverified("Yu et al. (1995), in Kedzierski, Eq. 24", shapes=TUBE, reynolds=(5000, 20_000))
def yu_eddy_bursting(
    reynolds: float, prandtl: float, taylor_ratio: float, eddy_viscosity_ratio: float
) -> float:
    """Nu = j·Re·Pr^(1/3), j = (f/2)·[1 + Re·(λ/Dh)/(1 + ε_M/ν)]

    f is Blasius's. The source's own λ and ε_M/ν cannot be recovered.
    """
    bursting = reynolds * taylor_ratio / (1 + eddy_viscosity_ratio)
    return blasius(reynolds) / 2 * (1 + bursting) * reynolds * prandtl ** (1 / 3)


@_water(
    f"Wang and Peng (1994), {_TABLE}",
    shapes=RECTANGLE,
    reynolds=(1500, None),
    diameter=(310e-6, 747e-6),
)
def wang_peng(reynolds: float, prandtl: float) -> float:
    """Nu = 0.00805·Re^0.8·Pr^(1/3)"""
    return 0.00805 * reynolds**0.8 * prandtl ** (1 / 3)


_peng = partial(_micro, shapes=RECTANGLE, phase="liquid", diameter=(133e-6, 367e-6))


@_peng(f"Peng and Peterson (1996), {_TABLE}; {_LEE}, Eq. 17", reynolds=(50, 2200))
def peng_peterson_laminar(
    reynolds: float, prandtl: float, pitch_ratio: float, height_ratio: float
) -> float:
    """Nu = 0.1165·(Dh/pitch)^0.81·(H/W)^−0.79·Re^0.62·Pr^(1/3)"""
    return 0.1165 * pitch_ratio**0.81 * height_ratio**-0.79 * reynolds**0.62 * prandtl ** (1 / 3)


@_peng(
    f"Peng and Peterson (1996), {_TABLE}; {_LEE}, Eq. 18", status="corrected", reynolds=(2200, 4000)
)
def peng_peterson_turbulent(
    reynolds: float, prandtl: float, pitch_ratio: float, aspect: float
) -> float:
    """Nu = 0.072·(Dh/pitch)^1.15·[1 − 2.421(Z − 0.5)²]·Re^0.8·Pr^(1/3)

    Z is inferred to be the short over the long side: with H/W, Nu is negative above 1.14.
    """
    shape = 1 - 2.421 * (aspect - 0.5) ** 2
    return 0.072 * pitch_ratio**1.15 * shape * reynolds**0.8 * prandtl ** (1 / 3)


# Fitted to a single channel; we allow 10% round its diameter.
_nguyen = partial(
    _water, f"Nguyen et al. (1996), {_TABLE}", shapes=_TRAPEZOID, diameter=(620e-6, 760e-6)
)


@_nguyen(reynolds=(100, 2300))
def nguyen_laminar(reynolds: float) -> float:
    """Nu = 8.39·Re^(1/2) − 1.33·Re^(2/3)

    As printed it gives 132 at Re = 1000, which is hard to believe.
    """
    return 8.39 * reynolds**0.5 - 1.33 * reynolds ** (2 / 3)


@_nguyen(reynolds=(2300, 4500))
def nguyen_turbulent(reynolds: float) -> float:
    """Nu = 4.73·Re^(1/2) − 0.22·Re^(2/3)"""
    return 4.73 * reynolds**0.5 - 0.22 * reynolds ** (2 / 3)


@_micro(
    f"Adams et al. (1998), {_TRACHSEL}, Eqs. 9.7 and 9.8; {_LEE}, Eq. 19",
    shapes=TUBE,
    status="corrected",
    phase="liquid",
    reynolds=(2600, 23_000),
    prandtl=(1.53, 6.43),
    diameter=(0.102e-3, 1.09e-3),
)
def adams(reynolds: float, prandtl: float, diameter: float) -> float:
    """Nu = gnielinski_developed·(1 + 7.6·10⁻⁵·Re·[1 − (Dh/1.164 mm)²])

    Lee et al. print 7.6·10⁻⁶. The smallest diameter is printed as 0.012 mm and is probably 0.102.
    """
    gain = 7.6e-5 * reynolds * (1 - (diameter / 1.164e-3) ** 2)
    return gnielinski_developed(reynolds, prandtl) * (1 + gain)


@_micro(
    f"Adams et al. (1999), {_TABLE}",
    phase="liquid",
    reynolds=(3900, 21_400),
    diameter=(1.13e-3, None),
)
def adams_noncircular(reynolds: float, prandtl: float) -> float:
    """Nu = gnielinski_developed"""
    return gnielinski_developed(reynolds, prandtl)


@_water(
    f"Jiang et al. (2001), {_TABLE}",
    shapes=RECTANGLE,
    reynolds=(600, 2800),
    diameter=(270e-6, 330e-6),
)
def jiang(graetz: float) -> float:
    """Nu = 0.52·Gz^0.62 above Gz = 20, else 2.02·Gz^0.31

    As printed it jumps from 5.11 to 3.33 at Gz = 20.
    """
    return 0.52 * graetz**0.62 if graetz > 20 else 2.02 * graetz**0.31


_wu_cheng = partial(
    _water,
    shapes=_TRAPEZOID,
    taper=(0, 0.934),
    height_ratio=(0.038, 0.648),
    relative_roughness=(3.26e-4, 1.09e-2),
    length_ratio=(191.77, 453.79),
)


@_wu_cheng(f"Wu and Cheng (2003), {_TRACHSEL}, Eq. 9.17", reynolds=(10, 100), prandtl=(4.05, 5.79))
def wu_cheng_slow(
    reynolds: float,
    prandtl: float,
    taper: float,
    height_ratio: float,
    relative_roughness: float,
    length_ratio: float,
) -> float:
    """Nu = 6.7·Re^0.946·Pr^0.488·(1 − W_b/W_t)^3.547·(W_t/H)^3.577·(ε/Dh)^0.041·(Dh/L)^1.369"""
    shape = (1 - taper) ** 3.547 * height_ratio**-3.577 * length_ratio**-1.369
    return 6.7 * reynolds**0.946 * prandtl**0.488 * shape * relative_roughness**0.041


@_wu_cheng(
    f"Wu and Cheng (2003), {_TRACHSEL}, Eq. 9.18", reynolds=(100, 1500), prandtl=(4.44, 6.05)
)
def wu_cheng_fast(
    reynolds: float,
    prandtl: float,
    taper: float,
    height_ratio: float,
    relative_roughness: float,
    length_ratio: float,
) -> float:
    """Nu = 47.8·Re^0.148·Pr^0.163·(1 − W_b/W_t)^0.908·(W_t/H)^1.001·(ε/Dh)^0.033·(Dh/L)^0.798"""
    shape = (1 - taper) ** 0.908 * height_ratio**-1.001 * length_ratio**-0.798
    return 47.8 * reynolds**0.148 * prandtl**0.163 * shape * relative_roughness**0.033


@_water(
    f"Li, Peterson and Cheng (2004), {_TRACHSEL}, Eq. 9.25",
    shapes=RECTANGLE,
    reynolds=(20, 152),
    diameter=(78e-6, 96e-6),
)
def li_peterson_cheng(graetz: float) -> float:
    """Nu = 4.1 + 0.14·Gz/(1 + 0.05·Gz^(2/3))"""
    return 4.1 + 0.14 * graetz / (1 + 0.05 * graetz ** (2 / 3))


_renksizbulut = partial(
    _unverified, condition="T", shapes=("trapezoid", "rectangle"), height_ratio=(None, 1)
)


@_renksizbulut(
    f"Renksizbulut and Niazmand (2006), {_TABLE}", reynolds=(0.1, 1000), graetz=DEVELOPED
)
def renksizbulut(reynolds: float, height_ratio: float, side_angle: float) -> float:
    """Nu = [2.87·(90°/φ)^−0.26 + 4.8·exp(−3.9·(H/W)·(90°/φ)^0.21)]·G,
    G = 1 + 0.075(1 + H/W)·exp(−0.45·Re)

    Within 5.5% of exact for rectangles; unverified for slanted walls. The bound on H/W is ours.
    """
    slant = 90 / side_angle
    developed = 2.87 * slant**-0.26 + 4.8 * math.exp(-3.9 * height_ratio * slant**0.21)
    return developed * (1 + 0.075 * (1 + height_ratio) * math.exp(-0.45 * reynolds))


@_renksizbulut(
    f"Renksizbulut, Niazmand and Tercan (2006), {_TABLE}",
    phase="gas",
    reynolds=(0.1, 10),
    knudsen=(None, 0.1),
)
def renksizbulut_slip(
    reynolds: float, height_ratio: float, side_angle: float, knudsen: float
) -> float:
    """Nu = renksizbulut·[1 − 1.75·Kn^0.64·(1 − 0.72·tanh(2·H/W))]

    The last factor is 0.90 for a 2:1 rectangle at Kn = 0.0375, where the exact one is 0.84.
    """
    rarefaction = 1 - 1.75 * knudsen**0.64 * (1 - 0.72 * math.tanh(2 * height_ratio))
    return renksizbulut(reynolds, height_ratio, side_angle) * rarefaction


@_micro(
    f"Ameel et al. (1997), {_TRACHSEL}, Eq. 9.9",
    "H",
    TUBE,
    phase="gas",
    reynolds=LAMINAR,
    graetz=DEVELOPED,
    knudsen=(None, 0.1),
)
def ameel(knudsen: float, prandtl: float, heat_capacity_ratio: float) -> float:
    """Nu = 48(2β − 1)²/[24β² − 16β + 3 + 24κ(β − 1)(2β − 1)²/((κ + 1)·Pr)], β = 1 + 4·Kn"""
    beta, kappa = 1 + 4 * knudsen, heat_capacity_ratio
    jump = 24 * kappa * (beta - 1) * (2 * beta - 1) ** 2 / ((kappa + 1) * prandtl)
    return 48 * (2 * beta - 1) ** 2 / (24 * beta**2 - 16 * beta + 3 + jump)


@_water(f"Zhuang, Ma and Qin (1997), {_TABLE}", shapes=RECTANGLE, reynolds=(70, 4807))
def zhuang(reynolds: float, prandtl: float, distance_ratio: float, height_ratio: float) -> float:
    """Nu = 0.429·Re^0.583·Pr^(1/3)·(x/2H)^−0.394·(W/2H)^−0.494

    A local value, for a jet that impinges in the channel.
    """
    place = distance_ratio**-0.394 * (2 * height_ratio) ** 0.494
    return 0.429 * reynolds**0.583 * prandtl ** (1 / 3) * place


@_micro(
    f"Qu, Mala and Li (2000), {_TRACHSEL}, Eq. 9.16",
    shapes=_TRAPEZOID,
    phase="liquid",
    reynolds=(100, 1400),
    diameter=(62e-6, 169e-6),
)
def qu_roughness(exact_nusselt: float, roughness_viscosity_ratio: float) -> float:
    """Nu = Nu₀·μ_Rm/μ_Rmw

    The source does not give the ratio.
    """
    return exact_nusselt * roughness_viscosity_ratio


@_micro(f"Tso and Mahulikar (1998), {_TRACHSEL}, Eq. 9.20", reynolds=LAMINAR)
def tso_mahulikar(
    reynolds: float, prandtl: float, brinkman: float, constant: float, exponent: float
) -> float:
    """Nu = A′·f(δ, Dh)·Re^0.62·Pr^(1/3)·Br^d

    The source does not give the constants; d is positive for heating and negative for cooling.
    """
    return constant * reynolds**0.62 * prandtl ** (1 / 3) * abs(brinkman) ** exponent


@_micro(
    f"Morini and Spiga (2007), {_TRACHSEL}, Eq. 9.21",
    "H",
    TUBE,
    status="corrected",
    phase="liquid",
    reynolds=LAMINAR,
    graetz=DEVELOPED,
)
def morini_spiga(brinkman: float) -> float:
    """Nu = Nu₀/(1 + σ·Br), Nu₀ = σ = 48/11

    The source uses two different Brinkman numbers; this σ is the tube's for Br = μū²/(q″·Dh).
    """
    return 48 / (11 + 48 * brinkman)
