# A static program without libc: 1 + 3 * 100000 + 3 instructions, then exit status 7.
        .globl _start
_start: mov $100000, %ecx
1:      add %rcx, %rax
        dec %ecx
        jnz 1b
        mov $231, %eax
        mov $7, %edi
        syscall
        .section .note.GNU-stack, "", @progbits
