// Compiles each HLSL file that standard input names with Microsoft's DXC, as wgpu would have it do.
// It fails if any does not compile, or if there are none.
#include <stdio.h>
#include <string.h>
#include <windows.h>

// The COM objects of dxcapi.h, with the methods that are used here. Each starts with IUnknown's.
#define INTERFACE_OF(name, own) \
    typedef struct name name;       \
    struct name { struct { void *query, *add; ULONG (*release)(name *); own } *methods; }
typedef struct { const void *start; size_t size; UINT code_page; } Text;
INTERFACE_OF(Blob, const char *(*start)(Blob *); size_t (*size)(Blob *););
INTERFACE_OF(Outcome, HRESULT (*status)(Outcome *, HRESULT *); HRESULT (*code)(Outcome *, Blob **);
             HRESULT (*errors)(Outcome *, Blob **););
INTERFACE_OF(Compiler, HRESULT (*compile)(Compiler *, const Text *, const wchar_t **, UINT, void *,
                                          const GUID *, Outcome **););

static const GUID COMPILER_CLASS = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID COMPILER = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID OUTCOME = {0xcedb484a, 0xd4e9, 0x445a, {0xb9, 0x91, 0xca, 0x21, 0xca, 0x15, 0x7d, 0xc2}};

static int compiles(Compiler *compiler, const char *path) {
    static char source[1 << 20];
    FILE *file = fopen(path, "rb");
    if (!file) return 0;
    Text text = {source, fread(source, 1, sizeof source, file), CP_UTF8};
    fclose(file);
    const wchar_t *flags[] = {L"-E", L"main", L"-T", L"cs_6_0", L"-HV", L"2018", L"-Ges", L"-no-warnings"};
    Outcome *outcome;
    if (compiler->methods->compile(compiler, &text, flags, ARRAYSIZE(flags), NULL, &OUTCOME, &outcome))
        return 0;
    HRESULT status = E_FAIL;
    Blob *errors = NULL;
    outcome->methods->status(outcome, &status);
    if (status && !outcome->methods->errors(outcome, &errors) && errors)
        fwrite(errors->methods->start(errors), 1, errors->methods->size(errors), stdout);
    outcome->methods->release(outcome);
    return !status;
}

int main(void) {
    HRESULT (*create)(const GUID *, const GUID *, Compiler **) =
        (void *)GetProcAddress(LoadLibraryA("dxcompiler.dll"), "DxcCreateInstance");
    Compiler *compiler;
    if (!create || create(&COMPILER_CLASS, &COMPILER, &compiler)) {
        puts("DXC did not load");
        return 1;
    }
    int count = 0, failures = 0;
    for (char path[4096]; fgets(path, sizeof path, stdin); count++) {
        path[strcspn(path, "\r\n")] = 0;
        if (compiles(compiler, path)) continue;
        printf("failed: %s\n", path);
        failures++;
    }
    printf("DXC compiled %d of %d shaders\n", count - failures, count);
    return failures || !count;
}
