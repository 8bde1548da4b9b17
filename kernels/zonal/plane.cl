// A plane on its way to a solve. The operands of that pass are the plane, one to take off it or -1, and what
// becomes of its mean.
#include "kernels/equations/planes.cl"
#include "kernels/zonal/modes.cl"

// Ready for its transform. A lone plane whose mean is dropped is the argument of inverse_lap, in the user's
// units.
INLINE lanes right_side(Context s, int ring, int column) {
    int plane = s.work.operands[0], less = s.work.operands[1];
    lanes value = LOAD(in_plane(s, plane, ring, column));
    if (less >= 0) return (value - LOAD(in_plane(s, less, ring, column))) * (REAL(0.5) / s.shape.n_phi);
    real length = s.work.operands[2] == DROPS_MEAN ? unit_of_length(s) : 1;
    return value * (length * length * (REAL(0.5) / s.shape.n_phi));
}

// Once mode 0 is there.
INLINE void note_mean(Context s, int ring) {
    s.spectrum[mean_in_spectrum(s.shape.rings, ring)] =
        s.work.operands[2] == DROPS_MEAN ? 0 : s.spectrum[spectrum_at(s.shape.rings, ring, 0)];
}
