project('rarematrix', 'c', 'cython', default_options: ['buildtype=release'])

py = import('python').find_installation(pure: false)

install_subdir(
  'src/rarematrix',
  install_dir: py.get_install_dir(),
  exclude_files: ['_kernel/meson.build'],
  install_tag: 'python-runtime',
)

subdir('src/rarematrix/_kernel')
