// The sanitize preset links this into every program. Open MPI unloads its plug-ins before the leak check,
// which then can't tell whose leaks it sees; while they stay loaded, leaks.supp can name them.
extern "C" int dlclose(void* /*handle*/) { return 0; }
