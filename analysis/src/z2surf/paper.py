"""Published values, from T. Korzec and U. Wolff, Nucl. Phys. B871 (2013) 145, arXiv:1212.2875."""

from dataclasses import dataclass

from z2surf.estimate import Estimate

CREDIT = "T. Korzec and U. Wolff, Nucl. Phys. B871 (2013) 145, arXiv:1212.2875"


@dataclass(frozen=True)
class _Printed(Estimate):
    """Shown with the published digits and no others."""

    text: str

    def __str__(self) -> str:
        return self.text


def _printed(text: str) -> Estimate:
    value, error = text.rstrip(")").split("(")
    return _Printed(float(value), float(f"{error}e-{len(value.partition('.')[2])}"), text)


def _row(text: str) -> tuple[Estimate, ...]:
    return tuple(_printed(word) for word in text.split())


def same_beta(beta: float, published: float) -> bool:
    """Whether two couplings are closer than the published errors could tell apart."""
    return abs(beta - published) < 5e-7


# Table 1: the closed string's energy by L0, on L0 × 64².
STRING_BETA = 0.73107
STRING_PLANE = (64, 64)
E0 = {
    6: _printed("0.160286(15)"),
    8: _printed("0.279241(21)"),
    10: _printed("0.384096(28)"),
    12: _printed("0.482528(36)"),
    14: _printed("0.577660(47)"),
    16: _printed("0.670782(60)"),
    18: _printed("0.762774(77)"),
    20: _printed("0.853968(98)"),
    22: _printed("0.94450(12)"),
    24: _printed("1.03480(14)"),
    26: _printed("1.12416(16)"),
    28: _printed("1.21429(19)"),
}

# Table 2: r, √c0 and c1 by L0,min. Each of these fits has χ² = 8.0.
NAMBU_GOTO = {
    10: _row("1.0109(13) 0.0440330(25) 0.046363(35)"),
    12: _row("1.0114(23) 0.0440334(32) 0.046374(62)"),
    14: _row("1.0111(40) 0.0440332(42) 0.04637(11)"),
}

# Table 3: R_0 … R_3 by L, on L³ at the critical coupling.
CRITICAL_BETA = 0.76141346
R = {
    6: _row("0.23194(15) 0.38290(10) 0.29937(11) 0.08579(6)"),
    8: _row("0.23112(19) 0.38053(13) 0.30103(13) 0.08731(7)"),
    12: _row("0.23047(29) 0.37920(18) 0.30196(19) 0.08838(10)"),
    16: _row("0.23075(40) 0.37828(25) 0.30227(26) 0.08870(14)"),
    24: _row("0.22985(68) 0.37813(41) 0.30317(44) 0.08884(23)"),
    32: _row("0.22983(110) 0.37699(62) 0.30338(69) 0.08980(35)"),
    40: _row("0.23204(163) 0.37553(90) 0.30343(100) 0.08901(50)"),
    48: _row("0.23182(165) 0.37653(89) 0.30321(100) 0.08844(48)"),
}

# Section 4.1: Θ by L, and the limits of R_n from fits in L^(−ω) to L ≥ L_MIN.
THETA = {6: _printed("0.33751(2)"), 48: _printed("0.33493(4)")}
OMEGA = 0.82
L_MIN = 12
R_STAR = _row("0.2306(10) 0.3754(6) 0.3043(6) 0.0897(3)")
