"""Files as other programs write them, and cases that read them."""

import numpy as np
import xarray as xr

from support import case_file, run, vlbm

EARTH = {
    "grid": {"n_theta": 32},
    "sphere": {"radius": 6371220},
    "fluid": {"model": "shallow-water", "viscosity": 0},
    "time": {"end": 1e-3},
}

FLOW = EARTH | {
    "reference": {
        "h": "5000 + 200*x",
        "u_phi": "20*cos(lat) + 10*sin(lat)*cos(lon)",
        "u_theta": "10*sin(lon)",
    }
}

FROM = FLOW | {"initial": {"from": "in.nc"}}


def globe(lat=None, lon=None):
    """That flow, on axes whose names say nothing."""
    lat = np.linspace(90, -90, 25) if lat is None else lat
    lon = np.arange(0, 360, 7.5) if lon is None else lon
    data = xr.Dataset(coords={"a": ("a", lat, {"units": "degree_N"}), "b": ("b", lon, {"units": "degreesE"})})
    y, x = xr.broadcast(np.radians(data.a), np.radians(data.b))
    fields = {
        "h": 5000 + 200 * np.cos(y) * np.cos(x),
        "u": 20 * np.cos(y) + 10 * np.sin(y) * np.cos(x),
        "v": -10 * np.sin(x),
    }
    for name, values in fields.items():
        data[name] = (("a", "b"), values.values, {"units": "m" if name == "h" else "m s**-1"})
    return data


def scaled(array, factor, **attributes):
    return (array.dims, array.values * factor, attributes)


def stacked(data, name, values, right, **attributes):
    """Only the slice at the index `right` has the flow."""
    slices = [
        data.copy(data={k: v.values * (1 if i == right else 1.5) for k, v in data.items()})
        for i in range(len(values))
    ]
    return xr.concat(slices, name).assign_coords({name: (name, values, attributes)})


def slip(case=FROM, **settings):
    errors = run(case, **settings).errors
    return max(errors["h_l2"], errors["velocity_l2"])


def checked(case, **settings):
    return vlbm("check", case_file(case), **settings).stdout
