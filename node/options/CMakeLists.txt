reknit_component(algorithm_flags SOURCES algorithm_flags.cpp PUBLIC reknit::catalog reknit::flags)
