reknit_component(lcl SOURCES analysis.cpp predicates.cpp PUBLIC reknit::base)
