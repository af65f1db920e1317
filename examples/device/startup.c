/* The least that starts a program on QEMU's MPS2 AN386 board, a Cortex-M4 with a floating-point unit. */
#include <stdint.h>

void _start(void); /* the C library's */

static void reset(void) {
    *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* switches the floating-point unit on */
    __asm__ volatile("dsb; isb");
    _start();
}

__attribute__((section(".vectors"), used)) static const struct {
    uintptr_t stack;
    void (*reset)(void);
} vectors = {0x20010000, reset};
