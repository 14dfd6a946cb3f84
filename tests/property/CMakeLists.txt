reknit_test(property LABEL property
  SOURCES auditor.cpp given_outputs_test.cpp invariants_test.cpp released_histories_test.cpp rounds_test.cpp
          silent_faults_test.cpp trial.cpp
  LINK reknit::session reknit::algorithms reknit::chaos)
# The auditor works by brute force.
set_source_files_properties(auditor.cpp PROPERTIES COMPILE_OPTIONS -O1)
