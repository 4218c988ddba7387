"""The light of real dies, worked out by colour-science from figures that are typed here apart from ledd's."""

import warnings
from dataclasses import dataclass

import numpy as np

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it names each optional library that is missing
    import colour

D65 = colour.xy_to_Luv_uv(colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]["D65"])
_OBSERVER = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]


def uv_of(xyz):
    return colour.xy_to_Luv_uv(colour.XYZ_to_xy(xyz))


def uv_on_screen(levels):
    return uv_of(colour.sRGB_to_XYZ(np.array(levels) / 255))


def decoded(levels):
    return colour.cctf_decoding(np.array(levels) / 255)


def lightness(share):
    """Return CIE L*, from 0 to 100."""
    return colour.colorimetry.lightness_CIE1976(100 * np.asarray(share, float))


def luminance(l_star):
    return colour.colorimetry.luminance_CIE1976(l_star) / 100


@dataclass(frozen=True)
class Dies:
    """Each die's XYZ at full level: red, green, blue and perhaps white."""

    xyz: np.ndarray

    def light(self, levels):
        return np.array(levels, float) @ self.xyz[: len(levels)]

    def uv(self, levels):
        return uv_of(self.light(levels))

    def error(self, levels, wanted_uv=D65):
        return float(np.linalg.norm(self.uv(levels) - wanted_uv))

    def kelvin(self, levels):
        uv = colour.xy_to_UCS_uv(colour.XYZ_to_xy(self.light(levels)))
        return float(colour.temperature.uv_to_CCT_Robertson1968(uv)[0])

    @property
    def screen_white(self):
        levels = np.linalg.solve(self.xyz[:3].T, colour.xy_to_XYZ(colour.Luv_uv_to_xy(D65)))
        return (levels / levels.max()).round(4).tolist()


def _from_sheet(mcd, dominant_nm, purity=(1, 0.8, 0.97)):
    """A sheet gives no chromaticity, so each die gets that of its wavelength at a usual purity."""
    pure = colour.XYZ_to_xy(_OBSERVER[np.array(dominant_nm)])
    xy = 1 / 3 + (pure - 1 / 3) * np.array(purity)[:, None]
    return Dies(colour.xyY_to_XYZ(np.column_stack((xy, mcd))))


# An SK6812 RGBW, as JChalka read it with a colorimeter for the project Blended-Frame-Insertion.
MEASURED = Dies(
    colour.xyY_to_XYZ(
        [(0.6872, 0.3128, 149.7), (0.1415, 0.7457, 564.0), (0.1289, 0.0673, 129.5), (0.3282, 0.3551, 1511.8)]
    )
)
MEASURED_WHITE_KELVIN = 5680
# The typical or middle figures of each part's datasheet.
PARTS = {
    "kaaf-5050rgbst-ic12": _from_sheet((360, 600, 150), (625, 525, 465)),
    "rgb-3210-ic": _from_sheet((60, 150, 35), (622, 525, 470)),
    "smtla5050rgb": _from_sheet((300, 1000, 225), (623, 523, 467)),
    "xzm2crkdgkcbd107s-ic": _from_sheet((357, 597, 148), (625, 525, 465)),
    "ilph-k501-rgb1-sk6812-05-01": _from_sheet((850, 2750, 1250), (622, 522, 467)),
}
