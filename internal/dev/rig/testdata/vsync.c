// A stand-in for a graphics driver whose swaps wait for the refresh, to be preloaded.
// The file named by $RIG_VSYNC holds the refresh rate in hertz, and may change.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void (*finish)(void);

static void swapAtRefresh(void *display, unsigned long drawable) {
	static double hertz = 60;
	FILE *file = fopen(getenv("RIG_VSYNC"), "r");
	if (file) {
		(void)!fscanf(file, "%lf", &hertz);
		fclose(file);
	}
	// Nothing is shown, or the swap would wait for an X server that other tests keep from the cores.
	finish();
	// A real driver wakes the thread from an interrupt, however busy other tests keep the cores.
	sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &(struct sched_param){1});
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	long long period = 1e9 / hertz, next = ((t.tv_sec * 1000000000LL + t.tv_nsec) / period + 1) * period;
	t = (struct timespec){next / 1000000000, next % 1000000000};
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR) {
	}
}

// GLFW looks its functions up by name, so a plain definition would not be found.
void *dlsym(void *library, const char *name) {
	void *(*real)(void *, const char *) = dlvsym(RTLD_NEXT, "dlsym", "GLIBC_2.34");
	void *found = real(library, name);
	if (!found || strcmp(name, "glXSwapBuffers") != 0)
		return found;
	void *(*lookUp)(const char *) = real(library, "glXGetProcAddress");
	finish = lookUp("glFinish");
	return swapAtRefresh;
}
