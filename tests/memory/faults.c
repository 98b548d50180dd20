/* Count the allocations of lpcore's modules, and refuse chosen ones.

   A module calls the C library through a table of addresses. intercept() rewrites the entries for
   the allocators in lpcore's tables alone, so Python and NumPy go on as ever. For 64-bit ELF. */

#define _GNU_SOURCE
#include <Python.h>
#include <link.h>
#include <stdatomic.h>
#include <sys/mman.h>

atomic_long n_calls, n_refused, n_live;
long first_refused = LONG_MAX, last_refused;

static int is_refused(void) {
    long call = n_calls++;
    if (call < first_refused || call > last_refused) return 0;
    n_refused++;
    return 1;
}

static void *counted(void *block) {
    n_live += block != NULL;
    return block;
}

static void *faulty_malloc(size_t size) { return is_refused() ? NULL : counted(malloc(size)); }

static void *faulty_calloc(size_t count, size_t size) {
    return is_refused() ? NULL : counted(calloc(count, size));
}

static void *faulty_realloc(void *block, size_t size) {
    if (block == NULL) return faulty_malloc(size);
    return is_refused() ? NULL : realloc(block, size);
}

static void counted_free(void *block) {
    n_live -= block != NULL;
    free(block);
}

/* The memory of the arrays that kernels return. */
static PyObject *faulty_bytes(const char *text, Py_ssize_t size) {
    if (text == NULL && is_refused()) return PyErr_NoMemory();
    return PyBytes_FromStringAndSize(text, size);
}

static const struct { const char *name; void *stand_in; } STAND_INS[] = {
    {"malloc", faulty_malloc},
    {"calloc", faulty_calloc},
    {"realloc", faulty_realloc},
    {"free", counted_free},
    {"PyBytes_FromStringAndSize", faulty_bytes},
};

static void *dynamic_entry(const struct link_map *module, int tag) {
    for (const Elf64_Dyn *entry = module->l_ld; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag) return (void *)entry->d_un.d_ptr;
    return NULL;
}

static void redirect(const struct link_map *module, int table_tag, int size_tag) {
    const Elf64_Rela *table = dynamic_entry(module, table_tag);
    const Elf64_Sym *symbols = dynamic_entry(module, DT_SYMTAB);
    const char *names = dynamic_entry(module, DT_STRTAB);
    size_t count = (size_t)dynamic_entry(module, size_tag) / sizeof *table, page = getpagesize();
    for (size_t k = 0; k < count; k++) {
        const char *name = names + symbols[ELF64_R_SYM(table[k].r_info)].st_name;
        size_t slot = module->l_addr + table[k].r_offset;
        for (size_t i = 0; i < sizeof STAND_INS / sizeof *STAND_INS; i++) {
            if (strcmp(name, STAND_INS[i].name) != 0) continue;
            mprotect((void *)(slot - slot % page), page, PROT_READ | PROT_WRITE);
            *(void **)slot = STAND_INS[i].stand_in;
        }
    }
}

/* Take over the allocators of every loaded module in this folder. */
void intercept(const char *folder) {
    for (const struct link_map *module = _r_debug.r_map; module != NULL; module = module->l_next) {
        if (strncmp(module->l_name, folder, strlen(folder)) != 0) continue;
        redirect(module, DT_JMPREL, DT_PLTRELSZ);
        redirect(module, DT_RELA, DT_RELASZ);
    }
}
