reknit_component(lcl SOURCES predicates.cpp PUBLIC reknit::base)
