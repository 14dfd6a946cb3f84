reknit_test(property LABEL property
  SOURCES auditor.cpp bit_flips_test.cpp given_outputs_test.cpp hubs_test.cpp
          invariants_test.cpp least_interference_test.cpp
          released_histories_test.cpp rounds_test.cpp silent_faults_test.cpp trial.cpp
  LINK reknit::recording reknit::algorithms reknit::chaos)
# The auditor works by brute force.
set_source_files_properties(auditor.cpp PROPERTIES COMPILE_OPTIONS -O1)

reknit_test(pipeline_proof LABEL property SOURCES pipeline_proof_test.cpp LINK reknit::catalog)
target_compile_options(pipeline_proof_test PRIVATE -O1)
