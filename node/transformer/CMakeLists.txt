reknit_component(transformer
  SOURCES clock.cpp edge_pipeline.cpp edge_transformer.cpp line_graph.cpp
          node_pipeline.cpp node_transformer.cpp ssmm.cpp
          two_hops.cpp
  PUBLIC reknit::runtime)
reknit_hot(transformer)
