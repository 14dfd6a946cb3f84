find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

reknit_component(api SOURCES coins.cpp layout.cpp PUBLIC reknit::lcl)
target_include_directories(reknit_api SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})

# Plug-ins are shared objects that link these three.
set_target_properties(reknit_base reknit_lcl reknit_api PROPERTIES POSITION_INDEPENDENT_CODE ON)
