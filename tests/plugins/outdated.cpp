// What REKNIT_PLUGIN exports, as if from headers of another version.

extern "C" __attribute__((visibility("default"))) unsigned reknit_plugin_abi() {
  return 0;
}
extern "C" __attribute__((visibility("default"))) void reknit_plugin_algorithms() {}
