reknit_component(trace
  SOURCES link_log.cpp text_blocks.cpp times.cpp trace.cpp trace_layout.cpp trace_steps.cpp
  PUBLIC reknit::graph
  PRIVATE reknit::text)
