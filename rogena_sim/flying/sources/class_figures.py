"""Round figures for a typical member of each of our classes. They are our own estimates, not a maker's data."""

from typing import NamedTuple

from rogena_sim.flying.sources.designs import Design, Jet, Propeller, Rotor
from rogena_sim.flying.sources.energy import Descent, Operation
from rogena_sim.flying.sources.rules import SpeedRule

_HELICOPTER_KT_PER_FT = 0.1  # it has its climb speed within a few hundred feet


class Figures(NamedTuple):
    max_mass_kg: float
    usual_fl: tuple[int, int]  # the lowest and the highest cruise level of a generated flight
    design: Design
    operation: Operation


CLASSES = {
    # Like a wide-body twin.
    "heavy_jet": Figures(
        max_mass_kg=290_000,
        usual_fl=(320, 390),
        design=Jet(drag_area_m2=6.97, span_m=53.85, thrust_kn=400, fuel_kg_min_kn=0.8),
        operation=Operation(
            mass_kg=220_000,
            light_kg=165_000,
            ceiling_ft=43_000,
            min_cas_kt=210,
            climb=SpeedRule(310, 0.83),
            cruise=SpeedRule(310, 0.84),
            descent=SpeedRule(295, 0.83),
            limit=SpeedRule(340, 0.88),
            descent_fpm=Descent(1200, 1900, 1300),
        ),
    ),
    # Like a single-aisle airliner.
    "medium_jet": Figures(
        max_mass_kg=78_000,
        usual_fl=(300, 380),
        design=Jet(drag_area_m2=2.7, span_m=30.5, thrust_kn=125, fuel_kg_min_kn=0.87),
        operation=Operation(
            mass_kg=64_000,
            light_kg=50_000,
            ceiling_ft=41_000,
            min_cas_kt=195,
            climb=SpeedRule(295, 0.78),
            cruise=SpeedRule(295, 0.78),
            descent=SpeedRule(280, 0.78),
            limit=SpeedRule(345, 0.82),
            descent_fpm=Descent(1200, 1900, 1200),
        ),
    ),
    # Like a jet of 70 to 100 seats.
    "regional_jet": Figures(
        max_mass_kg=39_000,
        usual_fl=(300, 380),
        design=Jet(drag_area_m2=1.5, span_m=20, thrust_kn=66, fuel_kg_min_kn=0.98),
        operation=Operation(
            mass_kg=31_000,
            light_kg=25_000,
            ceiling_ft=41_000,
            min_cas_kt=180,
            climb=SpeedRule(295, 0.78),
            cruise=SpeedRule(295, 0.78),
            descent=SpeedRule(280, 0.78),
            limit=SpeedRule(335, 0.82),
            descent_fpm=Descent(1200, 1900, 1200),
        ),
    ),
    # Like a BAe 146 or Avro RJ.
    "regional_jet_slow": Figures(
        max_mass_kg=44_000,
        usual_fl=(260, 330),
        design=Jet(drag_area_m2=2.1, span_m=22, thrust_kn=70, fuel_kg_min_kn=1.08),
        operation=Operation(
            mass_kg=35_000,
            light_kg=27_000,
            ceiling_ft=35_000,
            min_cas_kt=180,
            climb=SpeedRule(260, 0.66),
            cruise=SpeedRule(280, 0.7),
            descent=SpeedRule(280, 0.7),
            limit=SpeedRule(305, 0.73),
            descent_fpm=Descent(1200, 1900, 1400),
        ),
    ),
    # Like a Challenger or Falcon 900.
    "business_jet_large": Figures(
        max_mass_kg=24_000,
        usual_fl=(360, 410),
        design=Jet(drag_area_m2=1.05, span_m=18.5, thrust_kn=52, fuel_kg_min_kn=1.0),
        operation=Operation(
            mass_kg=19_000,
            light_kg=15_000,
            ceiling_ft=47_000,
            min_cas_kt=170,
            climb=SpeedRule(270, 0.75),
            cruise=SpeedRule(300, 0.8),
            descent=SpeedRule(290, 0.78),
            limit=SpeedRule(340, 0.86),
            descent_fpm=Descent(1400, 2200, 1800),
        ),
    ),
    # Like a Citation XLS or Learjet.
    "business_jet": Figures(
        max_mass_kg=11_500,
        usual_fl=(360, 410),
        design=Jet(drag_area_m2=0.75, span_m=14.5, thrust_kn=26, fuel_kg_min_kn=1.1),
        operation=Operation(
            mass_kg=9500,
            light_kg=7500,
            ceiling_ft=47_000,
            min_cas_kt=160,
            climb=SpeedRule(250, 0.7),
            cruise=SpeedRule(290, 0.76),
            descent=SpeedRule(280, 0.74),
            limit=SpeedRule(320, 0.82),
            descent_fpm=Descent(1400, 2200, 1800),
        ),
    ),
    # Like a CitationJet or Phenom 100.
    "business_jet_light": Figures(
        max_mass_kg=5200,
        usual_fl=(360, 410),
        design=Jet(drag_area_m2=0.52, span_m=11, thrust_kn=13, fuel_kg_min_kn=1.25),
        operation=Operation(
            mass_kg=4400,
            light_kg=3600,
            ceiling_ft=43_000,
            min_cas_kt=130,
            climb=SpeedRule(210, 0.56),
            cruise=SpeedRule(240, 0.66),
            descent=SpeedRule(240, 0.66),
            limit=SpeedRule(270, 0.73),
            descent_fpm=Descent(1300, 2000, 1800),
        ),
    ),
    # Like an A400M.
    "turboprop_heavy": Figures(
        max_mass_kg=141_000,
        usual_fl=(270, 340),
        design=Propeller(drag_area_m2=4.6, span_m=40, power_kw=26_000, fuel_kg_kwh=0.25),
        operation=Operation(
            mass_kg=105_000,
            light_kg=88_000,
            ceiling_ft=37_000,
            min_cas_kt=170,
            climb=SpeedRule(230, 0.58),
            cruise=SpeedRule(270, 0.68),
            descent=SpeedRule(260, 0.66),
            limit=SpeedRule(300, 0.72),
            descent_fpm=Descent(1200, 1800, 1500),
        ),
    ),
    # Like a C-130.
    "turboprop_transport": Figures(
        max_mass_kg=72_000,
        usual_fl=(190, 260),
        design=Propeller(drag_area_m2=4.4, span_m=35, power_kw=10_000, fuel_kg_kwh=0.29),
        operation=Operation(
            mass_kg=55_000,
            light_kg=42_000,
            ceiling_ft=33_000,
            min_cas_kt=150,
            climb=SpeedRule(180, 0.45),
            cruise=SpeedRule(225, 0.53),
            descent=SpeedRule(230, 0.53),
            limit=SpeedRule(270, 0.6),
            descent_fpm=Descent(1200, 1600, 1500),
        ),
    ),
    # Like a Dash 8-400.
    "turboprop_fast": Figures(
        max_mass_kg=29_500,
        usual_fl=(170, 240),
        design=Propeller(drag_area_m2=1.6, span_m=25, power_kw=5000, fuel_kg_kwh=0.27),
        operation=Operation(
            mass_kg=24_500,
            light_kg=20_000,
            ceiling_ft=27_000,
            min_cas_kt=150,
            climb=SpeedRule(200, 0.48),
            cruise=SpeedRule(245, 0.58),
            descent=SpeedRule(245, 0.58),
            limit=SpeedRule(285, 0.63),
            descent_fpm=Descent(1200, 1700, 1700),
        ),
    ),
    # Like an ATR 72.
    "turboprop": Figures(
        max_mass_kg=23_000,
        usual_fl=(170, 240),
        design=Propeller(drag_area_m2=1.55, span_m=24, power_kw=3300, fuel_kg_kwh=0.29),
        operation=Operation(
            mass_kg=19_000,
            light_kg=15_500,
            ceiling_ft=27_000,
            min_cas_kt=140,
            climb=SpeedRule(170, 0.42),
            cruise=SpeedRule(205, 0.45),
            descent=SpeedRule(220, 0.46),
            limit=SpeedRule(250, 0.55),
            descent_fpm=Descent(1200, 1500, 1500),
        ),
    ),
    # Like a Saab 340 or Beech 1900.
    "turboprop_commuter": Figures(
        max_mass_kg=11_500,
        usual_fl=(170, 240),
        design=Propeller(drag_area_m2=1.0, span_m=17.5, power_kw=1650, fuel_kg_kwh=0.31),
        operation=Operation(
            mass_kg=9500,
            light_kg=7800,
            ceiling_ft=25_000,
            min_cas_kt=125,
            climb=SpeedRule(160, 0.4),
            cruise=SpeedRule(205, 0.44),
            descent=SpeedRule(215, 0.45),
            limit=SpeedRule(250, 0.52),
            descent_fpm=Descent(1100, 1500, 1500),
        ),
    ),
    # Like a King Air.
    "turboprop_light_twin": Figures(
        max_mass_kg=5700,
        usual_fl=(210, 280),
        design=Propeller(drag_area_m2=0.74, span_m=14.5, power_kw=1050, fuel_kg_kwh=0.36),
        operation=Operation(
            mass_kg=4800,
            light_kg=4100,
            ceiling_ft=35_000,
            min_cas_kt=110,
            climb=SpeedRule(150, 0.38),
            cruise=SpeedRule(200, 0.47),
            descent=SpeedRule(210, 0.48),
            limit=SpeedRule(255, 0.56),
            descent_fpm=Descent(1100, 1600, 1600),
        ),
    ),
    # Like a Twin Otter or L-410.
    "turboprop_utility_twin": Figures(
        max_mass_kg=6000,
        usual_fl=(70, 120),
        design=Propeller(drag_area_m2=1.45, span_m=17, power_kw=800, fuel_kg_kwh=0.38),
        operation=Operation(
            mass_kg=4900,
            light_kg=4000,
            ceiling_ft=25_000,
            min_cas_kt=85,
            climb=SpeedRule(115, 0.27),
            cruise=SpeedRule(155, 0.31),
            descent=SpeedRule(160, 0.32),
            limit=SpeedRule(195, 0.4),
            descent_fpm=Descent(800, 1000, 1000),
        ),
    ),
    # Like a PC-12 or TBM.
    "turboprop_fast_single": Figures(
        max_mass_kg=4200,
        usual_fl=(210, 280),
        design=Propeller(drag_area_m2=0.56, span_m=13, power_kw=680, fuel_kg_kwh=0.35),
        operation=Operation(
            mass_kg=3400,
            light_kg=2800,
            ceiling_ft=31_000,
            min_cas_kt=95,
            climb=SpeedRule(135, 0.36),
            cruise=SpeedRule(190, 0.45),
            descent=SpeedRule(200, 0.46),
            limit=SpeedRule(245, 0.54),
            descent_fpm=Descent(1100, 1500, 1500),
        ),
    ),
    # Like a Caravan.
    "turboprop_utility_single": Figures(
        max_mass_kg=3950,
        usual_fl=(70, 120),
        design=Propeller(drag_area_m2=1.08, span_m=14, power_kw=420, fuel_kg_kwh=0.39),
        operation=Operation(
            mass_kg=3100,
            light_kg=2500,
            ceiling_ft=25_000,
            min_cas_kt=80,
            climb=SpeedRule(105, 0.24),
            cruise=SpeedRule(145, 0.28),
            descent=SpeedRule(150, 0.29),
            limit=SpeedRule(178, 0.36),
            descent_fpm=Descent(700, 900, 900),
        ),
    ),
    # Like a Baron or Seneca.
    "piston_twin": Figures(
        max_mass_kg=2550,
        usual_fl=(50, 100),
        design=Propeller(drag_area_m2=0.58, span_m=10.2, power_kw=320, fuel_kg_kwh=0.27),
        operation=Operation(
            mass_kg=2100,
            light_kg=1750,
            ceiling_ft=25_000,
            min_cas_kt=85,
            climb=SpeedRule(115, 0.26),
            cruise=SpeedRule(160, 0.3),
            descent=SpeedRule(160, 0.3),
            limit=SpeedRule(205, 0.38),
            descent_fpm=Descent(700, 800, 800),
        ),
    ),
    # Like a Cirrus or Bonanza.
    "piston": Figures(
        max_mass_kg=1600,
        usual_fl=(50, 100),
        design=Propeller(drag_area_m2=0.44, span_m=9.8, power_kw=160, fuel_kg_kwh=0.27),
        operation=Operation(
            mass_kg=1350,
            light_kg=1100,
            ceiling_ft=18_000,
            min_cas_kt=75,
            climb=SpeedRule(100, 0.22),
            cruise=SpeedRule(140, 0.26),
            descent=SpeedRule(140, 0.26),
            limit=SpeedRule(185, 0.33),
            descent_fpm=Descent(600, 700, 700),
        ),
    ),
    # Like a Cessna 172 or PA-28.
    "piston_light": Figures(
        max_mass_kg=1100,
        usual_fl=(50, 100),
        design=Propeller(drag_area_m2=0.62, span_m=9.5, power_kw=90, fuel_kg_kwh=0.28),
        operation=Operation(
            mass_kg=920,
            light_kg=780,
            ceiling_ft=14_000,
            min_cas_kt=55,
            climb=SpeedRule(78, 0.16),
            cruise=SpeedRule(105, 0.19),
            descent=SpeedRule(105, 0.19),
            limit=SpeedRule(145, 0.26),
            descent_fpm=Descent(500, 600, 600),
        ),
    ),
    # Like an S-92 or Super Puma.
    "helicopter_heavy": Figures(
        max_mass_kg=12_000,
        usual_fl=(20, 50),
        design=Rotor(drag_area_m2=3.8, span_m=17, power_kw=2200, fuel_kg_kwh=0.31),
        operation=Operation(
            mass_kg=9500,
            light_kg=7800,
            ceiling_ft=15_000,
            min_cas_kt=20,
            climb=SpeedRule(85, 0.2),
            cruise=SpeedRule(135, 0.24),
            descent=SpeedRule(125, 0.24),
            limit=SpeedRule(165, 0.28),
            descent_fpm=Descent(700, 800, 800),
            gathered_kt_per_ft=_HELICOPTER_KT_PER_FT,
        ),
    ),
    # Like an AW139 or S-76.
    "helicopter_medium": Figures(
        max_mass_kg=6400,
        usual_fl=(20, 50),
        design=Rotor(drag_area_m2=2.4, span_m=13.5, power_kw=1250, fuel_kg_kwh=0.36),
        operation=Operation(
            mass_kg=5200,
            light_kg=4300,
            ceiling_ft=20_000,
            min_cas_kt=20,
            climb=SpeedRule(85, 0.2),
            cruise=SpeedRule(135, 0.24),
            descent=SpeedRule(125, 0.24),
            limit=SpeedRule(165, 0.28),
            descent_fpm=Descent(700, 800, 800),
            gathered_kt_per_ft=_HELICOPTER_KT_PER_FT,
        ),
    ),
    # Like an EC135.
    "helicopter": Figures(
        max_mass_kg=2950,
        usual_fl=(20, 50),
        design=Rotor(drag_area_m2=1.6, span_m=10.2, power_kw=510, fuel_kg_kwh=0.41),
        operation=Operation(
            mass_kg=2300,
            light_kg=1850,
            ceiling_ft=20_000,
            min_cas_kt=20,
            climb=SpeedRule(75, 0.18),
            cruise=SpeedRule(120, 0.22),
            descent=SpeedRule(115, 0.22),
            limit=SpeedRule(150, 0.26),
            descent_fpm=Descent(600, 700, 700),
            gathered_kt_per_ft=_HELICOPTER_KT_PER_FT,
        ),
    ),
    # Like an AS350 or Bell 407.
    "helicopter_single": Figures(
        max_mass_kg=2200,
        usual_fl=(20, 50),
        design=Rotor(drag_area_m2=1.3, span_m=10.5, power_kw=360, fuel_kg_kwh=0.41),
        operation=Operation(
            mass_kg=1700,
            light_kg=1400,
            ceiling_ft=20_000,
            min_cas_kt=18,
            climb=SpeedRule(70, 0.17),
            cruise=SpeedRule(115, 0.21),
            descent=SpeedRule(110, 0.21),
            limit=SpeedRule(145, 0.25),
            descent_fpm=Descent(600, 700, 700),
            gathered_kt_per_ft=_HELICOPTER_KT_PER_FT,
        ),
    ),
    # Like an R44.
    "helicopter_piston": Figures(
        max_mass_kg=1130,
        usual_fl=(20, 50),
        design=Rotor(drag_area_m2=0.75, span_m=10, power_kw=135, fuel_kg_kwh=0.33),
        operation=Operation(
            mass_kg=900,
            light_kg=760,
            ceiling_ft=14_000,
            min_cas_kt=15,
            climb=SpeedRule(60, 0.14),
            cruise=SpeedRule(100, 0.18),
            descent=SpeedRule(95, 0.18),
            limit=SpeedRule(125, 0.22),
            descent_fpm=Descent(500, 600, 600),
            gathered_kt_per_ft=_HELICOPTER_KT_PER_FT,
        ),
    ),
}
