"""Seeded random cases, with every feature among them.

A variant is what is baked into the kernels. All that a seed or a change sets is a number in `define`, so the
cases of one variant share their kernels.
"""

import itertools

import numpy as np
from support.variants import covering, every_variant

FEATURES = {
    "ends": ("sphere", "poles", "loop", "walls", "cap"),
    "scheme": ("explicit", "long", "populations", "shells"),
    "fluid": ("coasts", "hills", "water", "gas"),
    "viscous": (True, False),
    "tracers": (True, False),
    "forcing": ("formulas", "stirring", False),
    "axisymmetric": (False, True),
    "single": (False, True),
}
METHODS = {
    "explicit": {},
    "long": {"integrator": "semi-implicit"},
    "populations": {"collision": "bgk"},
    "shells": {"speeds": 6, "harmonics": 2},
}


def combines(v):
    """Whether the program takes these features together."""
    if v["axisymmetric"] and (v["scheme"] == "long" or v["forcing"] == "stirring"):
        return False
    if v["scheme"] == "shells":
        return (v["ends"], v["fluid"], v["viscous"], v["tracers"]) == ("sphere", "gas", True, False)
    if v["scheme"] == "populations" and v["ends"] in ("walls", "cap"):
        return False
    return v["scheme"] == "explicit" or v["fluid"] != "coasts"


VARIANTS = covering([v for v in every_variant(FEATURES) if combines(v)])
# Single precision and a single column can hide a small fault, so a shore meets each kind of end without them.
VARIANTS += [
    v | {"single": False, "axisymmetric": False, "viscous": False, "tracers": True, "forcing": False}
    for v in VARIANTS
    if v["fluid"] == "coasts" and (v["single"] or v["axisymmetric"])
]


PLAIN = {"viscous": False, "tracers": False, "forcing": False, "axisymmetric": False, "single": False}
# Each has all the terms of its own that its surface and its fluid can take.
WITH_EQUATIONS = [
    PLAIN | {"equations": True} | v
    for v in (
        {"ends": "cap", "scheme": "long", "fluid": "hills", "viscous": True, "tracers": True},
        {"ends": "loop", "scheme": "explicit", "fluid": "gas", "viscous": True},
        {"ends": "sphere", "scheme": "long", "fluid": "gas", "forcing": "stirring"},
        {"ends": "sphere", "scheme": "explicit", "fluid": "hills", "tracers": True, "single": True},
        {"ends": "walls", "scheme": "explicit", "fluid": "water", "viscous": True},
        {"ends": "loop", "scheme": "long", "fluid": "water", "single": True},
        {"ends": "poles", "scheme": "long", "fluid": "water", "tracers": True},
        {"ends": "walls", "scheme": "long", "fluid": "gas", "single": True},
        {"ends": "sphere", "scheme": "explicit", "fluid": "coasts", "tracers": True},
    )
]

# The edges are in the order west, east, south, north. Those with an open one have a boundary.
REGIONS = [
    PLAIN | {"ends": "region", "scheme": "explicit", "edges": edges} | v
    for edges, v in (
        ("open open open open", {"fluid": "coasts"}),
        ("wall open open wall", {"fluid": "coasts", "plane": True, "tracers": True, "forcing": "formulas"}),
        ("wall wall wall wall", {"fluid": "hills", "scheme": "long", "viscous": True, "tracers": True}),
        ("periodic periodic open wall", {"fluid": "gas", "viscous": True, "single": True}),
        ("open wall periodic periodic", {"fluid": "hills", "plane": True, "viscous": True}),
        ("wall wall wall wall", {"fluid": "coasts", "viscous": True, "single": True}),
        ("periodic periodic periodic periodic", {"fluid": "gas", "plane": True, "scheme": "long"}),
        ("wall wall periodic periodic", {"fluid": "water", "plane": True, "equations": True}),
        ("open open open open", {"fluid": "water", "tracers": True, "single": True, "forcing": "formulas"}),
    )
]
EDGES = ("west", "east", "south", "north")
# The number of layers is not in the kernels, so it is drawn. `deep` floats them on a layer at rest.
STACKS = [
    PLAIN | {"stack": True} | v
    for v in (
        {"ends": "sphere", "scheme": "explicit", "fluid": "hills", "tracers": True, "forcing": "formulas"},
        {"ends": "cap", "scheme": "long", "fluid": "water", "deep": True, "viscous": True, "tracers": True},
        {"ends": "sphere", "scheme": "long", "fluid": "hills", "forcing": "stirring", "single": True},
        {"ends": "loop", "scheme": "long", "fluid": "hills", "forcing": "formulas", "tracers": True},
        {"ends": "walls", "scheme": "explicit", "fluid": "water", "viscous": True, "single": True},
        {"ends": "poles", "scheme": "explicit", "fluid": "water", "deep": True, "equations": True},
        {"ends": "walls", "scheme": "long", "fluid": "hills", "tracers": True, "equations": True},
    )
]
STACKS += [
    PLAIN | {"stack": True, "ends": "region", "scheme": "explicit", "edges": edges} | v
    for edges, v in (
        ("open open wall open", {"fluid": "hills", "tracers": True, "viscous": True}),
        ("wall wall wall wall", {"fluid": "hills", "scheme": "long", "viscous": True, "forcing": "formulas"}),
        ("periodic periodic periodic periodic", {"fluid": "water", "plane": True, "scheme": "long"}),
    )
]
EVERY = VARIANTS + WITH_EQUATIONS + REGIONS + STACKS

# Units, and the place of the flow on its surface. None of them is 0 or 1, which would shorten a formula.
FRAME = {"L": 1.3, "T": 0.7, "D": 1.1, "Q": 0.9, "zero": 0.1, "turn": 0.4, "north": 1.1, "east": 0.9}
PLACE = {
    "X": "x*cos(turn) + y*sin(turn)",
    "Y": "east*(y*cos(turn) - x*sin(turn))",
    "Z": "north*z",
    "U": "L/T",
}
ON_PLANE = {"X": "east*x/L", "Y": "north*y/L", "Z": "0.5*X*Y"}


class Draw:
    def __init__(self, variant, seed, is_smooth=False):
        self.variant, self.is_smooth = variant, is_smooth
        self.random = np.random.default_rng([seed, EVERY.index(variant)])
        self.define = FRAME | PLACE | (ON_PLANE if variant.get("plane") else {})

        self.counter = itertools.count()

    def number(self, low, high):
        name = f"n{next(self.counter)}"
        self.define[name] = self.random.uniform(low, high)
        return name

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def wave(self):
        """A smooth function of the place, from -1 to 1."""
        across = "r*r" if self.variant["ends"] != "sphere" else "Z*Z"
        places = (across, "Z") if self.variant["axisymmetric"] else ("X", "Y", "Z")
        most = 1.5 if self.is_smooth else 3
        phase = " + ".join(f"{self.number(-most, most)}*{place}" for place in places)
        return f"sin({phase} + {self.number(0, 6)})"

    def jump(self):
        """A step, unless the flow is to be smooth."""
        height = self.number(1e-9, 2e-9) if self.is_smooth else self.number(0.1, 0.3)
        return f"{height}*({self.wave()} > {self.number(-0.3, 0.3)})"

    def wall(self):
        grips = self.variant["viscous"] and self.random.random() < 0.5
        return {"wall": "no-slip", "turning": f"east*{self.number(-0.02, 0.02)}/T"} if grips else {}

    def shape(self):
        uniform = self.random.uniform
        match self.variant["ends"]:
            case "poles":
                return {"shape": "spheroid", "flattening": uniform(-0.3, 0.3)}
            case "loop":
                seam = uniform(0, 6)
                return {"shape": "torus", "tube": uniform(0.35, 0.5), "from": seam, "to": seam + 2 * np.pi}
            case "walls":
                shape = self.pick(
                    {"from": uniform(0.7, 1.2), "to": uniform(2, 2.4)},
                    {"shape": "cylinder", "from": -1, "to": uniform(0.5, 1.5)},
                    {"shape": "disc", "from": 0.5, "to": uniform(1.5, 2)},
                )
                return shape | {"first": self.wall(), "last": self.wall()}
            case "cap":
                shape = self.pick(
                    {"from": 0, "to": uniform(1.3, 2.2)}, {"shape": "disc", "to": uniform(1.2, 1.6)}
                )
                return shape | {"last": self.wall()}
            case "region":
                return self.region()
        return {}

    def region(self):
        uniform = self.random.uniform
        edges = {"edges": dict(zip(EDGES, self.variant["edges"].split(), strict=True))}
        if self.variant.get("plane"):
            bounds = [uniform(-2, -1), uniform(1, 2), uniform(-1.5, -1), uniform(0.5, 1)]
            return edges | {"shape": "plane", "radius": 1, "region": bounds}
        west, south = uniform(-180, 260), uniform(-25, -5)
        return edges | {"region": [west, west + uniform(50, 90), south, south + uniform(25, 30)]}

    def boundary(self):
        if "open" not in self.variant.get("edges", ""):
            return {}
        rise, size = f"0.03*{self.wave()}*sin(3*t/T)", f"U*{self.number(0.03, 0.1)}"
        level = {"gas": {"rho": f"D*(1 + {rise})"}, "water": {"surface_height": f"D*(1 + {rise})"}}
        given = level.get(self.variant["fluid"], {"surface_height": f"zero + D*{rise}"})
        given |= {"u": f"east*{size}*{self.wave()}", "v": f"north*{size}*{self.wave()}*cos(t/T)"}
        dyed = {"prey": f"Q*(1 + 0.3*{self.wave()})"} if self.variant["tracers"] else {}
        return {"boundary": given | dyed | {"width": 4}}

    def vector(self, letter, size):
        """The keys of a velocity or an acceleration that does not cross a wall."""
        if self.variant["axisymmetric"] or self.variant["ends"] in ("walls", "cap", "region"):
            fade = "1" if self.variant["ends"] in ("loop", "region") else "sin(theta)"
            return {
                f"{letter}_theta": f"north*{size}*{fade}*{self.wave()}",
                f"{letter}_phi": f"east*{size}*{fade}*{self.wave()}",
            }
        ahead, aside = f"{size}*{self.wave()}", f"east*{size}*{self.wave()}"
        return {
            f"{letter}_x": f"{ahead}*cos(turn) - {aside}*sin(turn)",
            f"{letter}_y": f"{ahead}*sin(turn) + {aside}*cos(turn)",
            f"{letter}_z": f"north*{size}*{self.wave()}",
        }

    def start(self):
        is_gentle = self.is_smooth or self.variant["scheme"] in ("long", "shells")
        rise = f"{self.number(0.01, 0.04)}*{self.wave()} + {0.05 if is_gentle else 0.9}*{self.jump()}"
        velocity = self.vector("u", f"U*{self.number(0.03, 0.1)}")
        if self.variant["fluid"] in ("gas", "water"):
            return velocity | {"rho" if self.variant["fluid"] == "gas" else "h": f"D*(1 + {rise})"}
        self.define["rise"] = rise
        return velocity | {"surface_height": "zero + D*rise"}

    def bottom(self):
        if self.variant["fluid"] not in ("hills", "coasts"):
            return {}
        height = self.number(1.3, 1.8) if self.variant["fluid"] == "coasts" else self.number(0.1, 0.3)
        self.define["ground"] = f"-1 + {height}*{self.wave()}*abs({self.wave()})"
        return {"topography": "zero + D*ground"}

    def forcing(self):
        if self.variant["forcing"] == "stirring":
            return {"stirring": {"rate": "stirred*U^2/T", "degrees": [2, 3]}, "drag": "0.1/T"}
        if not self.variant["forcing"]:
            return {}
        forcing = self.vector("a", f"U/T*{self.number(0.01, 0.05)}*cos(t/T)") | {
            "potential": f"U^2*{self.number(0.01, 0.05)}*{self.wave()}*sin({self.number(1, 3)}*t/T)",
            "drag": f"{self.number(0.05, 0.3)}*(1 + speed/U)/T",
            "friction": f"{self.number(0.01, 0.3)}*D/L",
        }
        source = {"source": f"D/T*{self.number(0.01, 0.05)}*{self.wave()}"}
        return forcing | (source if self.variant["scheme"] != "shells" else {})

    def tracers(self):
        if not self.variant["tracers"]:
            return {}
        return {
            "prey": {
                "initial": f"Q*(1 + 0.3*{self.wave()} + {self.jump()})",
                "source": "prey*(1 - hunter/Q)/T",
                "diffusivity": f"{self.number(1e-4, 3e-3)}*U*L",
            },
            "hunter": {"initial": f"Q*(1 + 0.5*{self.wave()})", "source": "hunter*(prey/Q - 1)/T"},
        }

    def own_tracers(self):
        diffusivity, walls = f"{self.number(1e-3, 5e-3)}*U*L", {}
        for end in {"walls": ("first", "last"), "cap": ("last",)}.get(self.variant["ends"], ()):
            walls[end] = {"value": f"Q*(1 + 0.1*{self.wave()}*cos(t/T))"}
        heated = {end: {"flux": f"0.01*U*{wall['value']}"} for end, wall in walls.items()}
        return {
            "heat": {"initial": f"Q*(1 + 0.2*{self.wave()})", "diffusivity": diffusivity} | walls,
            "phase": {
                "initial": f"Q*0.5*{self.wave()}",
                "carried": "density",
                "source": "U*L*2e-3*lap(phase^3)/Q^2",
                "laplacians": ["-2e-3*U*L", "-1e-4*U*L^3", "1e-8*U*L^5"],
            },
            "crop": {
                "initial": f"Q*(1 + 0.3*{self.wave()})",
                "carried": "none",
                "source": "(mean(heat) - zonal_mean(crop))/T + 0.02*U*L*grad_theta(heat)*grad_theta(crop)/Q",
                "laplacians": [diffusivity],
            }
            | heated,
        }

    def with_equations(self, case):
        if self.variant["fluid"] == "coasts":
            case["tracers"]["hunter"]["source"] += " + (mean(prey) - zonal_mean(hunter))/T"
            return case | {"forcing": {"drag": "mean(speed)/L"}}
        for along in ("theta", "phi"):
            case["forcing"][f"a_{along}"] = (
                f"U^2*(-0.01*L^2*lap(heat)*grad_{along}(heat)/Q^2"
                f" - 0.05*grad_{along}(inverse_lap(phase))/(Q*L^2))"
                f" + 0.002*U*L*grad_{along}(divergence)"
            )
        if self.variant["ends"] not in ("walls", "cap", "region"):
            case["forcing"]["laplacians"] = ["1e-3*U*L", "-1e-5*U*L^3"]
        return case | {"tracers": case["tracers"] | self.own_tracers()}

    def tops(self, top, count):
        """Of layers that share the upper half of the water. The lowest has the rest too."""
        return [top] + [
            f"{top} - D*({0.5 * k / count} + {self.number(0.02, 0.06)}*{self.wave()}/{count})"
            for k in range(1, count)
        ]

    def stacked(self, case):
        v, count = self.variant, 3 if self.variant["tracers"] else self.pick(2, 3, 5)
        densities = np.cumsum([1, *self.random.uniform(0.1, 0.3, count)]).tolist()
        deep = {"deep_density": densities[-1]} if v.get("deep") else {}
        start = {key: f"({value})*(1 + 0.2*layer)" for key, value in case["initial"].items() if "u_" in key}
        if v.get("deep"):
            start["h"] = f"{case['initial']['h']}*layer/{count} + 0.01*D*sin(layer*Z)"
        else:
            start["surface_height"] = self.tops(
                case["initial"].get("surface_height") or case["initial"]["h"], count
            )
        between = {}
        if v["forcing"] == "formulas" or v.get("deep"):
            between = {
                "exchange": f"0.03*h*{self.wave()}*cos(t/T)/T",
                "interface_drag": f"{self.number(0.01, 0.03)}*D/T*(1 + speed_1/U)",
            }
            between |= {"source": f"0.02*(h_2 - h)*{self.wave()}/T"} if v["forcing"] else {}
        if v.get("equations"):
            between["a_theta"] = f"{case['forcing']['a_theta']} + 0.01*U^2*grad_theta(h_1 - h)/D"
        tracers = {
            name: own | {"layer": 2} if name == "hunter" else own for name, own in case["tracers"].items()
        }
        return case | {
            "fluid": case["fluid"] | {"densities": densities[:-1]} | deep,
            "initial": start,
            "forcing": case["forcing"] | between,
            "tracers": tracers,
        }

    def fluid(self):
        size = self.number(0.01, 0.03) if self.variant["scheme"] == "shells" else self.number(3e-4, 3e-3)
        viscosity = {"viscosity": f"{size}*U*L" if self.variant["viscous"] else 0}
        if self.variant["fluid"] == "gas":
            return viscosity | {"sound_speed": "U"}
        return viscosity | {"model": "shallow-water", "gravity": "U^2/D"}

    def case(self, rings=(8, 9, 10, 14, 20, 25)):
        """Its end is a few cells' crossing by a wave, so that round-off has no time to grow."""
        v, end = self.variant, f"{self.number(0.4, 0.8)}*T"
        n_theta = self.pick(*[n for n in rings if n > 12 or v["ends"] not in ("loop", "region")])
        n_phi = (
            1
            if v["axisymmetric"]
            else self.pick(*[n for n in (16, 20, 30, 42, 48, 64) if n >= 1.6 * n_theta])
        )
        method = METHODS[v["scheme"]] | {"precision": "single" if v["single"] else "double"}
        rotation = f"east*{'north*' if v.get('plane') else ''}{self.number(-1.5, 1.5)}/T"
        case = {
            "grid": {"n_theta": n_theta, "n_phi": n_phi},
            "surface": {"radius": "L", "rotation": rotation} | self.shape() | self.bottom(),
            "fluid": self.fluid(),
            "method": method | {"coasts": v["fluid"] == "coasts"},
            "time": {"end": end},
            "initial": self.start(),
            "forcing": self.forcing(),
            "tracers": self.tracers(),
            "output": {"every": f"{end}/3"},
        }
        case = self.with_equations(case) if v.get("equations") else case
        case = (self.stacked(case) if v.get("stack") else case) | self.boundary()
        if v.get("stack") and "boundary" in case:
            case["boundary"]["surface_height"] = self.tops(case["boundary"]["surface_height"], 3)
        return case | {"define": self.define | {"stirred": 1e-4}}
