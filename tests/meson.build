cmocka = dependency('cmocka', required: false, include_type: 'system')
if cmocka.found()
  foreach name : ['clock', 'formula', 'method', 'text', 'units']
    test(name, executable(name, 'unit' / name + '.c', dependencies: [core, cmocka]))
  endforeach
  executable('api', 'api.c', link_with: libvlbm, include_directories: includes, dependencies: dependency('threads'))
endif

if cmocka.found() and host_machine.system() == 'linux'
  # It is preloaded into launchers too, which have no sanitizer.
  plain = get_option('fuzzers') ? ['-fno-sanitize=fuzzer-no-link'] : []
  foreach name : ['faults', 'fake_devices']
    shared_module(
      name, name + '.c',
      dependencies: [cc.find_library('dl', required: false), dependency('OpenCL').partial_dependency(compile_args: true)],
      override_options: ['b_sanitize=none'],
      c_args: plain,
      link_args: plain,
    )
  endforeach
endif

if get_option('fuzzers')
  foreach name : ['case', 'expression', 'files']
    executable('fuzz_' + name, 'fuzz' / name + '.c', dependencies: core, link_args: '-fsanitize=fuzzer')
  endforeach
endif
