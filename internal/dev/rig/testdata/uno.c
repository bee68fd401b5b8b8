// An Arduino Uno under simavr, with a camera and a photodiode on its pins.
//
//	uno FIRMWARE JUMPER EXPOSURE_US REQUESTS MILLIVOLTS
//
// Descriptor 3 is the serial line. Each event is a line "<cycle> <what>" on
// standard output. An exposure of 0 is a camera that ignores triggers, and one
// below 0 a camera that is always busy.
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { SERIAL = 3, EXPOSURE_PIN = 2, REQUEST_PIN = 3, JUMPER_PIN = 4 };

static avr_t *avr;
static int exposure_us, requests, uart_full;
static unsigned levels;

static void note(const char *what) { printf("%llu %s\n", (unsigned long long)avr->cycle, what); }

// drive holds a pin of port D at a level, whatever its pull-up does.
static void drive(int pin, int level) {
	levels = (levels & ~(1u << pin)) | level << pin;
	avr_ioport_external_t external = {.name = 'D', .mask = 7 << EXPOSURE_PIN, .value = levels};
	avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &external);
	avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin), level);
}

static avr_cycle_count_t request(avr_t *avr, avr_cycle_count_t when, void *unused) {
	note("request");
	drive(REQUEST_PIN, 0);
	return 0;
}

static avr_cycle_count_t end_exposure(avr_t *avr, avr_cycle_count_t when, void *unused) {
	note("exposed");
	drive(EXPOSURE_PIN, 0);
	if (requests) avr_cycle_timer_register_usec(avr, 3000, request, NULL);
	return 0;
}

static avr_cycle_count_t begin_exposure(avr_t *avr, avr_cycle_count_t when, void *unused) {
	drive(EXPOSURE_PIN, 1);
	drive(REQUEST_PIN, 1);
	avr_cycle_timer_register_usec(avr, exposure_us, end_exposure, NULL);
	return 0;
}

static void on_pulse(avr_irq_t *irq, uint32_t level, void *unused) {
	static uint32_t last;
	if (level == last) return;
	last = level;
	note(level ? "rise" : "fall");
	if (level && exposure_us > 0) avr_cycle_timer_register_usec(avr, 50, begin_exposure, NULL);
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
	static char line[128] = "said ";
	static int length = 5;
	char c = value;
	if (c == '\n') {
		line[length] = '\0';
		note(line);
		length = 5;
	} else if (length < sizeof line - 1) {
		line[length++] = c;
	}
	if (write(SERIAL, &c, 1) != 1) exit(1);
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *full) { uart_full = full != NULL; }

static avr_irq_t *uart(int irq) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), irq); }

int main(int argc, char **argv) {
	static elf_firmware_t firmware;
	if (argc != 6 || elf_read_firmware(argv[1], &firmware) != 0) return 2;
	setvbuf(stdout, NULL, _IOLBF, 0);
	avr = avr_make_mcu_by_name("atmega328p");
	avr_init(avr);
	avr_load_firmware(avr, &firmware);
	avr->frequency = 16000000;
	avr->vcc = avr->avcc = avr->aref = 5000;

	exposure_us = atoi(argv[3]);
	requests = atoi(argv[4]);
	drive(JUMPER_PIN, !atoi(argv[2]));
	drive(EXPOSURE_PIN, exposure_us < 0);
	drive(REQUEST_PIN, !requests);
	if (requests) note("request");
	avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), atoi(argv[5]));

	uint32_t no_echo_or_sleep = 0;
	avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_echo_or_sleep);
	avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
	avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
	avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, avr);
	avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 0), on_pulse, NULL);

	for (;;) {
		// About a byte's time at 115200 baud.
		for (avr_cycle_count_t until = avr->cycle + 1500; avr->cycle < until;) {
			if (avr_run(avr) == cpu_Crashed) return 1;
		}
		struct pollfd line = {SERIAL, POLLIN};
		unsigned char c;
		if (!uart_full && poll(&line, 1, 0) > 0) {
			if (read(SERIAL, &c, 1) != 1) return 0;
			avr_raise_irq(uart(UART_IRQ_INPUT), c);
		}
	}
}
