# The plug-in that tests/cluster/test_chaos.py loads.
reknit_add_plugin(unruly unruly.cpp)
target_compile_options(unruly PRIVATE -O1)
