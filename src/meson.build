# A folder includes only the folders before it.
core_sources = files(
  'base/calendar.c', 'base/duration.c', 'base/embedded.c', 'base/encoding.c', 'base/files.c', 'base/json.c',
  'base/launch.c', 'base/lenient_json.c', 'base/status.c', 'base/team.c', 'base/text.c', 'base/util.c',
  'base/worker.c',
  'method/balanced.c', 'method/bands.c', 'method/curvilinear.c', 'method/edge_cells.c', 'method/filter.c',
  'method/grid.c', 'method/harmonics.c', 'method/interpolate.c', 'method/laplacian.c', 'method/method.c',
  'method/operators.c', 'method/place.c', 'method/quadrature.c', 'method/regional.c', 'method/regrid.c',
  'method/shells.c', 'method/space_waves.c', 'method/stencil.c', 'method/step_limit.c', 'method/stepper.c',
  'method/surface.c', 'method/tides.c', 'method/tracing.c', 'method/window.c',
  'formula/derivative.c', 'formula/frequency.c', 'formula/graph.c', 'formula/okada.c', 'formula/operations.c',
  'formula/parity.c', 'formula/parser.c', 'formula/program.c', 'formula/ranges.c',
  'case/boundary_keys.c', 'case/case.c', 'case/columns.c', 'case/combinations.c', 'case/compare.c', 'case/draft.c',
  'case/fields.c', 'case/flow_formula.c', 'case/gains.c', 'case/input_keys.c', 'case/keys.c', 'case/layer_keys.c',
  'case/load.c', 'case/method_keys.c', 'case/named.c', 'case/nests.c', 'case/reading.c', 'case/region_keys.c',
  'case/rules.c', 'case/stiffness.c', 'case/surface_keys.c', 'case/terms.c', 'case/tides.c', 'case/values.c',
  'case/written.c',
  'analysis/euler.c', 'analysis/free_flight.c', 'analysis/front.c', 'analysis/growth.c', 'analysis/helmholtz.c',
  'analysis/linear.c', 'analysis/norms.c', 'analysis/planes.c', 'analysis/poisson.c', 'analysis/reference.c',
  'analysis/ring_fields.c', 'analysis/scales.c', 'analysis/setup.c', 'analysis/sharp.c', 'analysis/source_ranges.c',
  'analysis/spectrum.c', 'analysis/stack.c', 'analysis/totals.c', 'analysis/tracer_bounds.c', 'analysis/transfer.c',
  'analysis/waves.c',
  'device/buffer.c', 'device/cache.c', 'device/census.c', 'device/choice.c', 'device/environment.c',
  'device/module.c', 'device/queue.c', 'device/ranks.c',
  'plan/bottom.c', 'plan/coasts.c', 'plan/cpu_walk.c', 'plan/derived.c', 'plan/describe.c', 'plan/diffusion.c',
  'plan/edges.c', 'plan/equations.c', 'plan/features.c', 'plan/forcing.c', 'plan/formula_parts.c',
  'plan/formula_source.c', 'plan/friction.c', 'plan/given.c', 'plan/gpu_walk.c', 'plan/groups.c', 'plan/implicit.c',
  'plan/layers.c', 'plan/long_steps.c', 'plan/memory.c', 'plan/nests.c', 'plan/operators.c', 'plan/particles.c',
  'plan/plan.c', 'plan/potential.c', 'plan/probes.c', 'plan/shells.c', 'plan/solves.c', 'plan/state.c',
  'plan/statistics.c', 'plan/stirring.c', 'plan/stress.c', 'plan/survey.c', 'plan/tables.c', 'plan/tracers.c',
  'plan/walk.c',
  'codegen/expand.c', 'codegen/source.c',
  'solver/execute.c', 'solver/halo.c', 'solver/launch.c', 'solver/make.c', 'solver/memory.c', 'solver/records.c',
  'solver/reduce.c', 'solver/step.c', 'solver/tiling.c', 'solver/transposition.c',
  'output/checkpoint.c', 'output/chunk.c', 'output/conventions.c', 'output/edge_frames.c', 'output/export.c',
  'output/export_vtk.c', 'output/particle_store.c', 'output/run_folder.c', 'output/snapshots.c',
  'output/store_read.c', 'output/store_write.c', 'output/table.c', 'output/zarr_layout.c',
  'input/axes.c', 'input/cells.c', 'input/choose.c', 'input/classic.c', 'input/cut.c', 'input/dataset.c',
  'input/edge_fields.c', 'input/esri.c', 'input/field.c', 'input/gmt.c', 'input/joined.c', 'input/observed.c',
  'input/placement.c', 'input/raster.c', 'input/sheet.c', 'input/slice.c', 'input/source.c', 'input/spelling.c',
  'input/stored.c', 'input/time_table.c', 'input/units.c', 'input/variables.c', 'input/zarr.c', 'input/zarr_box.c',
  'input/zarr_chunk.c',
  'start/balance.c', 'start/boundary.c', 'start/earlier_run.c', 'start/initial.c', 'start/inputs.c',
  'start/kept_inputs.c', 'start/land.c', 'start/marks.c', 'start/over_land.c', 'start/reading.c', 'start/remap.c',
  'start/run_fields.c', 'start/series.c', 'start/start.c', 'start/timeline.c',
  'stepping/clock.c', 'stepping/explicit_steps.c', 'stepping/flow.c', 'stepping/long_steps.c',
  'stepping/shell_steps.c', 'stepping/stack_steps.c', 'stepping/steps.c', 'stepping/stirring.c', 'stepping/terms.c',
  'observe/budget.c', 'observe/diagnostics.c', 'observe/distribution.c', 'observe/edge_samples.c',
  'observe/extremes.c', 'observe/gathered.c', 'observe/harmonics.c', 'observe/means.c', 'observe/particles.c',
  'observe/probes.c', 'observe/readings.c', 'observe/tracks.c',
  'advice/advice.c', 'advice/force_checks.c', 'advice/forecast.c', 'advice/long_step_advice.c', 'advice/pulses.c',
  'advice/rarefaction.c', 'advice/stack_advice.c',
  'simulation/choices.c', 'simulation/needs.c', 'simulation/saved_state.c', 'simulation/simulation.c',
  'simulation/steering.c',
  'draw/body.c', 'draw/colours.c', 'draw/facing.c', 'draw/film.c', 'draw/picture.c', 'draw/projection.c',
  'draw/range.c', 'draw/ticks.c',
  'plot/anomaly.c', 'plot/captions.c', 'plot/columns.c', 'plot/diagrams.c', 'plot/dots.c', 'plot/field_view.c',
  'plot/ground.c', 'plot/plot.c', 'plot/probe_chart.c', 'plot/profiles.c', 'plot/run_charts.c', 'plot/run_view.c',
  'plot/section.c', 'plot/show.c', 'plot/subject.c', 'plot/sweep_runs.c', 'plot/sweep_view.c',
  'report/html.c', 'report/report.c', 'report/report_run.c', 'report/typeset.c',
  'run/changes.c', 'run/drive.c', 'run/edge_writer.c', 'run/nests.c', 'run/recorder.c', 'run/recovery.c',
  'run/resume.c', 'run/rows.c', 'run/saved.c', 'run/signals.c', 'run/summary.c', 'run/tracks.c', 'run/watch.c',
  'study/bench.c', 'study/jobs.c', 'study/roofline.c', 'study/sweep.c', 'study/sweep_compare.c',
  'study/sweep_folders.c', 'study/sweep_plan.c', 'study/sweep_table.c', 'study/verify.c',
  'options/arguments.c', 'options/plot_options.c',
)
if cairo.found()
  core_sources += files('draw/canvas.c', 'draw/quick_png.c', 'draw/draw_chart.c', 'draw/draw_scene.c', 'draw/overlays.c')
else
  core_sources += files('draw/without_cairo.c')
endif
if netcdf.found()
  core_sources += files('output/export_netcdf.c', 'input/netcdf.c')
else
  core_sources += files('output/without_netcdf.c', 'input/without_netcdf.c')
endif
cli_sources = files(
  'cli/bench.c', 'cli/bench_output.c', 'cli/cases.c', 'cli/check.c', 'cli/console.c', 'cli/devices.c',
  'cli/export.c', 'cli/kernel.c', 'cli/main.c', 'cli/plot.c', 'cli/resume.c', 'cli/run.c', 'cli/sweep.c',
  'cli/verify.c',
)
api_sources = files('api/arrays.c', 'api/cases.c', 'api/labels.c', 'api/results.c', 'api/simulations.c', 'api/states.c', 'api/calls.c')
