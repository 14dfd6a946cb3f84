reknit_component(runtime
  SOURCES actor_table.cpp engine.cpp engine_edits.cpp engine_mail.cpp engine_state.cpp
          transition_cache.cpp wiring.cpp worker_pool.cpp
  PUBLIC reknit::api Threads::Threads)
