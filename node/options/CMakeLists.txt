reknit_component(algorithm_flags SOURCES algorithm_flags.cpp python_host.cpp PUBLIC reknit::catalog reknit::flags)
reknit_cold(algorithm_flags)
