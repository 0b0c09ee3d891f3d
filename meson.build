project('rarematrix', 'c', 'cython', default_options: ['buildtype=release'])

py = import('python').find_installation(pure: false)

install_subdir(
  'src/rarematrix',
  install_dir: py.get_install_dir(),
  exclude_files: ['_kernel/meson.build'],
  install_tag: 'python-runtime',
)

# The installed rules, and what `rarematrix init` lays out.
template = py.get_install_dir() / 'rarematrix/_workflow/template'
foreach folder : ['workflow', 'config', 'profiles']
  install_subdir(folder, install_dir: template, install_tag: 'python-runtime')
endforeach

subdir('src/rarematrix/_kernel')
