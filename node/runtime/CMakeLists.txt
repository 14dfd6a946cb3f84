find_package(PkgConfig REQUIRED)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)

reknit_component(runtime
  SOURCES actor_editor.cpp actor_table.cpp engine.cpp engine_state.cpp hubs.cpp mail_router.cpp
          patrol.cpp pointers.cpp protocol_programs.cpp round_loop.cpp scheduler.cpp
          shard_loader.cpp slices.cpp tallies.cpp wiring.cpp worker_pool.cpp
  PUBLIC reknit::api Threads::Threads
  PRIVATE PkgConfig::XXHASH)
reknit_hot(runtime mail_router.cpp protocol_programs.cpp round_loop.cpp)
