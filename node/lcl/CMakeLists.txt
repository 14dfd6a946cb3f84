reknit_component(lcl INSTALLED SOURCES analysis.cpp predicates.cpp PUBLIC reknit::base)
