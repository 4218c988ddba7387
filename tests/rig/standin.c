/* An LD_PRELOAD stand-in for a Pi, under the unmodified spidev extension.
 *
 * Opening a path that describes the board opens it under $STANDIN_ROOT instead. There, dev/spidevB.C is a
 * plain file that holds a struct bus, which the test changes while ledd runs. A transfer is refused as
 * spidev would refuse it, or is appended to dev/spidevB.C.log and then takes its wire time.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

struct bus {
	uint32_t request_hz, parent_hz, bufsiz, stretch_permille, open_errno, write_errno, stall_ms, keep_data;
	uint32_t fallen_hz; /* what the firmware has lowered the parent clock to, unknown to the driver; or 0 */
};
struct record {
	uint64_t start_ns, wire_ns;
	double clock_hz;
	uint32_t size, kept;
};

#define MOST_FDS 4096
static struct { volatile struct bus *bus; int log; } devices[MOST_FDS];
static const char *const moved[] = { "/dev/spidev", "/sys/module/spidev/", "/sys/firmware/devicetree/",
				     "/proc/device-tree/", "/sys/class/spi_master/", "/boot/",
				     "/sys/class/hwmon/", "/run/ledd-daemon/" };

static int starts(const char *text, const char *prefix) { return !strncmp(text, prefix, strlen(prefix)); }
static int is_device(int fd) { return fd >= 0 && fd < MOST_FDS && devices[fd].bus; }
static int fail(int error) { errno = error; return -1; }

int close(int fd)
{
	if (is_device(fd)) {
		munmap((void *)devices[fd].bus, sizeof(struct bus));
		devices[fd].bus = NULL;
		syscall(SYS_close, devices[fd].log);
	}
	return syscall(SYS_close, fd);
}

static const char *relocate(const char *path, char inside[static PATH_MAX])
{
	const char *root = getenv("STANDIN_ROOT");

	for (size_t i = 0; root && i < sizeof moved / sizeof *moved; i++)
		if (starts(path, moved[i])) {
			snprintf(inside, PATH_MAX, "%s%s", root, path);
			return inside;
		}
	return path;
}

/* The spidev extension reads bufsiz this way. */
FILE *fopen(const char *path, const char *mode)
{
	FILE *(*real)(const char *, const char *) = dlsym(RTLD_NEXT, "fopen64");
	char inside[PATH_MAX];

	return real(relocate(path, inside), mode);
}
FILE *fopen64(const char *path, const char *mode) __attribute__((alias("fopen")));

int open(const char *path, int flags, ...)
{
	const char *root = getenv("STANDIN_ROOT");
	char inside[PATH_MAX], log[PATH_MAX + 8];
	va_list args;

	va_start(args, flags);
	int mode = va_arg(args, int);
	va_end(args);
	path = relocate(path, inside);
	int fd = syscall(SYS_openat, AT_FDCWD, path, flags | O_LARGEFILE, mode);
	if (fd < 0 || fd >= MOST_FDS || !root || !starts(path, root) || !starts(path + strlen(root), "/dev/spidev"))
		return fd;
	struct bus *bus = mmap(NULL, sizeof *bus, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (bus == MAP_FAILED)
		return fd;
	snprintf(log, sizeof log, "%s.log", path);
	devices[fd].log = syscall(SYS_openat, AT_FDCWD, log, O_WRONLY | O_APPEND | O_CLOEXEC | O_LARGEFILE, 0);
	devices[fd].bus = bus;
	int error = devices[fd].log < 0 ? errno : (int)bus->open_errno;
	if (!error)
		return fd;
	close(fd);
	return fail(error);
}
int open64(const char *path, int flags, ...) __attribute__((alias("open")));

static ssize_t transfer(int fd, const void *data, size_t size, uint32_t request_hz)
{
	volatile struct bus *bus = devices[fd].bus;
	uint32_t parent = bus->parent_hz, error = bus->write_errno;
	struct timespec at;

	if (size > bus->bufsiz)
		return fail(EMSGSIZE);
	if (error)
		return fail(error);
	if (bus->stall_ms)
		usleep(1000 * bus->stall_ms);
	double clock_hz = request_hz;
	if (parent) { /* as spi-bcm2835 does it */
		uint32_t divider = (parent + request_hz - 1) / request_hz;
		clock_hz = (double)(bus->fallen_hz ? bus->fallen_hz : parent) / (divider + divider % 2);
	}
	prctl(PR_SET_TIMERSLACK, 1);
	clock_gettime(CLOCK_MONOTONIC, &at);
	struct record record = { at.tv_sec * 1000000000ull + at.tv_nsec,
				 8e6 * size * bus->stretch_permille / clock_hz, clock_hz, size,
				 bus->keep_data ? size : 0 };
	struct iovec parts[] = { { &record, sizeof record }, { (void *)data, record.kept } };
	if (writev(devices[fd].log, parts, 2) < 0)
		return -1;
	uint64_t end = record.start_ns + record.wire_ns;
	at = (struct timespec){ end / 1000000000, end % 1000000000 };
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &at, NULL) == EINTR)
		;
	return size;
}

ssize_t write(int fd, const void *data, size_t size)
{
	return is_device(fd) ? transfer(fd, data, size, devices[fd].bus->request_hz)
			     : syscall(SYS_write, fd, data, size);
}

int ioctl(int fd, unsigned long request, ...)
{
	va_list args;

	va_start(args, request);
	void *arg = va_arg(args, void *);
	va_end(args);
	if (!is_device(fd))
		return syscall(SYS_ioctl, fd, request, arg);
	volatile struct bus *bus = devices[fd].bus;
	struct spi_ioc_transfer *message = arg;
	switch ((uint32_t)request) {
	case SPI_IOC_RD_MODE:
	case SPI_IOC_RD_LSB_FIRST: *(uint8_t *)arg = 0; return 0;
	case SPI_IOC_RD_MODE32: *(uint32_t *)arg = 0; return 0;
	case SPI_IOC_RD_BITS_PER_WORD: *(uint8_t *)arg = 8; return 0;
	case SPI_IOC_RD_MAX_SPEED_HZ: *(uint32_t *)arg = bus->request_hz; return 0;
	case SPI_IOC_WR_MAX_SPEED_HZ: bus->request_hz = *(uint32_t *)arg; return 0;
	/* Only mode 0, high bit first and 8-bit words make the waveform that the log claims. */
	case SPI_IOC_WR_MODE:
	case SPI_IOC_WR_MODE32: return *(uint8_t *)arg ? fail(EINVAL) : 0;
	case SPI_IOC_WR_BITS_PER_WORD: return *(uint8_t *)arg == 8 ? 0 : fail(EINVAL);
	case SPI_IOC_MESSAGE(1):
		return transfer(fd, (void *)(uintptr_t)message->tx_buf, message->len,
				message->speed_hz ? message->speed_hz : bus->request_hz);
	}
	return fail(ENOTTY);
}
