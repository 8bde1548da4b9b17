project(
  'vlbm', 'c',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release'],
)

cc = meson.get_compiler('c')
# Without contraction, the host's sums have the same bits on every machine.
add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64',
  cc.get_supported_arguments(
    '-ffp-contract=off', '-fno-math-errno', '-Wshadow', '-Wvla', '-Wmissing-prototypes',
    '-Wno-missing-field-initializers',
  ),
  language: 'c',
)
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
  add_project_link_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

cairo = dependency('cairo', required: get_option('cairo'), include_type: 'system')
png = cairo.found() ? dependency('libpng', include_type: 'system') : cairo # cairo itself needs it
netcdf = dependency('netcdf', required: get_option('netcdf'), include_type: 'system')
sharp = dependency('libsharp', required: get_option('spectra'), include_type: 'system')
udunits = dependency('udunits', required: false, include_type: 'system')
if get_option('udunits').disabled()
  udunits = dependency('', required: false)
elif not udunits.found()
  # Many systems ship it without a pkg-config file, and Fedora keeps its header in a folder of its own.
  udunits = cc.find_library('udunits2', required: get_option('udunits'),
    has_headers: cc.has_header('udunits2.h') ? 'udunits2.h' : 'udunits2/udunits2.h')
endif
blosc = dependency('blosc', required: get_option('zarr_codecs'), include_type: 'system')
zstd = dependency('libzstd', required: get_option('zarr_codecs'), include_type: 'system')
gif = cc.find_library('gif', has_headers: 'gif_lib.h', required: get_option('films'))
mpi = dependency('mpi', language: 'c', required: false, include_type: 'system')
if get_option('mpi').disabled()
  mpi = dependency('', required: false)
elif not mpi.found()
  mpi = dependency('mpich', required: get_option('mpi'), include_type: 'system')
endif
libraries = [dependency('threads'), cc.find_library('m', required: false), cc.find_library('dl', required: false), cairo, png, netcdf, sharp, udunits, blosc, zstd, gif]
if not find_program('pkg-config', 'pkgconf', required: false).found()
  error('vlbm needs pkg-config to find its libraries: install the package pkg-config (pkgconf on Arch)')
endif
foreach name, packages : {
  'OpenCL': ['ocl-icd-opencl-dev and pocl-opencl-icd', 'ocl-icd-devel, opencl-headers and pocl', 'ocl-icd, opencl-headers and pocl'],
  'libcjson': ['libcjson-dev', 'cjson-devel', 'cjson'],
  'zlib': ['zlib1g-dev', 'zlib-devel', 'zlib'],
}
  libraries += dependency(name, required: false, include_type: 'system')
  if not libraries[-1].found()
    error('vlbm needs @0@: install @1@ on Debian or Ubuntu; @2@ on Fedora; @3@ on Arch'.format(
      name, packages[0], packages[1], packages[2]))
  endif
endforeach

config = configuration_data()
config.set_quoted('VLBM_VERSION', meson.project_version())
config.set10('HAVE_CAIRO', cairo.found())
config.set10('HAVE_NETCDF', netcdf.found())
config.set10('HAVE_SHARP', sharp.found())
config.set10('HAVE_MPI', mpi.found())
config.set10('HAVE_UDUNITS', udunits.found())
config.set10('HAVE_BLOSC', blosc.found())
config.set10('HAVE_ZSTD', zstd.found())
config.set10('HAVE_GIF', gif.found())
configure_file(output: 'config.h', configuration: config)

embedded = custom_target(
  'embedded',
  input: [
    'kernels/base/bounds.cl', 'kernels/base/complex.cl', 'kernels/base/context.cl', 'kernels/base/ends.cl',
    'kernels/base/expression.cl', 'kernels/base/flow.cl', 'kernels/base/layout.cl', 'kernels/base/pressure.cl',
    'kernels/base/registers.cl', 'kernels/base/site.cl', 'kernels/base/stage.cl', 'kernels/base/start.cl',
    'kernels/base/state.cl', 'kernels/base/types.cl', 'kernels/base/wide.cl',
    'kernels/coasts/faces.cl', 'kernels/coasts/join.cl', 'kernels/coasts/land.cl', 'kernels/coasts/rings.cl',
    'kernels/diffusion/diffusion.cl',
    'kernels/edges/crossing.cl', 'kernels/edges/mirror.cl', 'kernels/edges/places.cl', 'kernels/edges/start.cl',
    'kernels/edges/zone.cl',
    'kernels/equations/arguments.cl', 'kernels/equations/carried.cl', 'kernels/equations/forces.cl',
    'kernels/equations/implicit.cl', 'kernels/equations/means.cl', 'kernels/equations/outputs.cl',
    'kernels/equations/planes.cl', 'kernels/equations/stencils.cl',
    'kernels/forcing/drive.cl', 'kernels/forcing/formulas.cl', 'kernels/forcing/stiffness.cl',
    'kernels/friction/friction.cl',
    'kernels/interface/fields.h', 'kernels/interface/grid.h', 'kernels/interface/operators.h',
    'kernels/interface/survey.h', 'kernels/interface/tables.h', 'kernels/interface/walks.h',
    'kernels/interface/zonal.h',
    'kernels/layers/face_speeds.cl', 'kernels/layers/fast_mode.cl', 'kernels/layers/fast_rate.cl',
    'kernels/layers/heads.cl', 'kernels/layers/stack.cl', 'kernels/layers/survey.cl', 'kernels/layers/top.cl',
    'kernels/layers/transport.cl', 'kernels/layers/variables.cl', 'kernels/layers/zone.cl',
    'kernels/long_steps/dissipation.cl', 'kernels/long_steps/pace.cl', 'kernels/long_steps/site.cl',
    'kernels/long_steps/surface.cl', 'kernels/long_steps/transport.cl',
    'kernels/moments/faces.cl', 'kernels/moments/forces.cl', 'kernels/moments/site.cl', 'kernels/moments/split.cl',
    'kernels/moments/state.cl', 'kernels/moments/stress.cl', 'kernels/moments/tilt.cl',
    'kernels/moments/transport.cl', 'kernels/moments/walls.cl',
    'kernels/observe/derived.cl', 'kernels/observe/edge_cells.cl', 'kernels/observe/extremes.cl',
    'kernels/observe/fields.cl', 'kernels/observe/harmonics.cl', 'kernels/observe/means.cl',
    'kernels/observe/probes.cl', 'kernels/observe/roots.cl', 'kernels/observe/sums.cl', 'kernels/observe/survey.cl',
    'kernels/operators/balanced.cl', 'kernels/operators/central.cl', 'kernels/operators/differences.cl',
    'kernels/operators/harmonic.cl', 'kernels/operators/laplacian.cl', 'kernels/operators/one_cell.cl',
    'kernels/operators/pairs.cl', 'kernels/operators/reconstruction.cl',
    'kernels/particles/particles.cl',
    'kernels/populations/forces.cl', 'kernels/populations/site.cl', 'kernels/populations/state.cl',
    'kernels/populations/tracers.cl', 'kernels/populations/transport.cl',
    'kernels/potential/potential.cl',
    'kernels/shells/forces.cl', 'kernels/shells/site.cl', 'kernels/shells/state.cl', 'kernels/shells/transport.cl',
    'kernels/stirring/force.cl', 'kernels/stirring/stirring.cl',
    'kernels/tracers/concentration.cl', 'kernels/tracers/debts.cl', 'kernels/tracers/flux.cl',
    'kernels/tracers/range.cl', 'kernels/tracers/site.cl',
    'kernels/zonal/banded.cl', 'kernels/zonal/bordered.cl', 'kernels/zonal/column.cl', 'kernels/zonal/factors.cl',
    'kernels/zonal/fft.cl', 'kernels/zonal/filter.cl', 'kernels/zonal/filtered.cl', 'kernels/zonal/matrix.cl',
    'kernels/zonal/modes.cl', 'kernels/zonal/plane.cl',
    'templates/roofline.cl',
    'templates/axis/walk.cl',
    'templates/cpu/fft.cl', 'templates/cpu/filter.cl', 'templates/cpu/modes.cl', 'templates/cpu/walk.cl',
    'templates/data/bench.json', 'templates/data/features.json', 'templates/data/report.html',
    'templates/data/verify.json',
    'templates/equations/cpu.cl', 'templates/equations/gpu.cl',
    'templates/gpu/fft.cl', 'templates/gpu/filter.cl', 'templates/gpu/finish.cl', 'templates/gpu/modes.cl',
    'templates/long_steps/cpu.cl', 'templates/long_steps/gpu.cl',
    'templates/moments/axis.cl', 'templates/moments/cpu.cl', 'templates/moments/cpu_coasts.cl',
    'templates/moments/cpu_land.cl', 'templates/moments/gpu.cl', 'templates/moments/gpu_gather.cl',
    'templates/moments/gpu_march.cl',
    'templates/passes/halo.cl', 'templates/passes/kernel.cl', 'templates/passes/reduce.cl',
    'templates/passes/rings.cl', 'templates/passes/tasks.cl',
    'templates/populations/axis.cl', 'templates/populations/cpu.cl', 'templates/populations/gpu.cl',
    'templates/shells/cpu.cl', 'templates/shells/gpu.cl',
    'templates/solves/cpu.cl', 'templates/solves/factor.cl', 'templates/solves/gpu.cl', 'templates/solves/solve.cl',
    'cases/sound.json', 'cases/shear.json', 'cases/riemann.json', 'cases/vortex-merge.json',
    'cases/vortex-repel.json', 'cases/crosspolar.json', 'cases/decaying-turbulence.json', 'cases/zonal-jets.json',
    'cases/williamson-2.json', 'cases/williamson-5.json', 'cases/williamson-6.json', 'cases/galewsky.json',
    'cases/tsunami.json', 'cases/williamson-1.json', 'cases/gill.json', 'cases/hot-jupiter.json',
    'cases/polar-vortex.json', 'cases/incompressible.json', 'cases/gyre.json', 'cases/tide.json',
    'cases/dam-break.json', 'cases/torus.json', 'cases/saturn.json', 'cases/taylor-couette.json',
    'cases/free-streaming.json', 'cases/thermal-vortex.json', 'cases/magnetic-vortex.json', 'cases/two-fluids.json',
    'cases/active-turbulence.json', 'cases/turing.json', 'cases/soap-bubble.json', 'cases/baroclinic-wave.json',
    'cases/storm-tracks.json', 'cases/internal-tide.json',
  ],
  output: 'embedded_files.c',
  command: [executable('embed', 'tools/embed.c', native: true), '@OUTPUT@', '@INPUT@'],
)

includes = include_directories('.', 'src')
subdir('src')
without_team = declare_dependency(
  link_with: static_library('core', core_sources, embedded, include_directories: includes, dependencies: libraries),
  include_directories: includes,
  dependencies: libraries,
)
core = declare_dependency(sources: files('src/base/team_single.c'), dependencies: without_team)
executable(
  'vlbm', cli_sources, mpi.found() ? 'src/base/team_mpi.c' : 'src/base/team_single.c',
  dependencies: [without_team, mpi], install: true,
)

exports = meson.current_source_dir() / 'src/api/exports.map'
of_library = {'dependencies': core, 'link_args': '-Wl,--version-script=' + exports, 'link_depends': exports, 'install': true}
if get_option('python')
  python = import('python').find_installation(pure: false)
  python.install_sources(
    'python/vlbm/__init__.py', 'python/vlbm/_library.py', 'python/vlbm/_progress.py', 'python/vlbm/_case.py',
    'python/vlbm/_arrays.py', 'python/vlbm/_simulation.py', 'python/vlbm/_datasets.py', 'python/vlbm/_labels.py', 'python/vlbm/_layers.py',
    'python/vlbm/_pictures.py', 'python/vlbm/_messages.py', 'python/vlbm/py.typed',
    subdir: 'vlbm', pure: false,
  )
  shared_module('_vlbm', api_sources, name_prefix: '', install_dir: python.get_install_dir(pure: false) / 'vlbm', kwargs: of_library)
else
  libvlbm = shared_library('vlbm', api_sources, version: '1.0.0', kwargs: of_library)
  import('pkgconfig').generate(
    name: 'vlbm', description: 'Fluid flow on a sphere', libraries: ['-L${libdir}', '-lvlbm'], version: meson.project_version(),
  )
  install_headers('src/api/vlbm.h')
  install_man('docs/vlbm.1')
  subdir('tests')
endif

summary(
  {
    'cairo': cairo.found(), 'films': gif.found(), 'netcdf': netcdf.found(), 'udunits': udunits.found(), 'blosc': blosc.found(),
    'zstd': zstd.found(), 'spectra': sharp.found(), 'mpi': mpi.found(),
  },
  bool_yn: true,
)
