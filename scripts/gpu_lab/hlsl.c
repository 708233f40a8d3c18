// hlsl fxc|dxc: compiles each HLSL file that standard input names with that compiler of Microsoft's,
// as wgpu would have it do. It fails if any does not compile, or if there are none.
#include <stdio.h>
#include <stdlib.h>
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

static void *function_of(const char *library, const char *name) {
    void *function = (void *)GetProcAddress(LoadLibraryA(library), name);
    if (!function) exit(printf("%s did not load\n", library));
    return function;
}

static HRESULT by_dxc(Text text, Blob **errors) {
    HRESULT (*create)(const GUID *, const GUID *, Compiler **) =
        function_of("dxcompiler.dll", "DxcCreateInstance");
    const wchar_t *flags[] = {L"-E", L"main", L"-T", L"cs_6_0", L"-HV", L"2018", L"-Ges", L"-no-warnings"};
    Compiler *compiler;
    Outcome *outcome;
    HRESULT status = create(&COMPILER_CLASS, &COMPILER, &compiler);
    if (status) return status;
    status = compiler->methods->compile(compiler, &text, flags, ARRAYSIZE(flags), NULL, &OUTCOME, &outcome);
    if (status) return status;
    outcome->methods->status(outcome, &status);
    if (status) outcome->methods->errors(outcome, errors);
    outcome->methods->release(outcome);
    compiler->methods->release(compiler);
    return status;
}

static HRESULT by_fxc(Text text, Blob **errors) {
    enum { ENABLE_STRICTNESS = 1 << 11 };
    HRESULT (*compile)(const void *, size_t, const char *, void *, void *, const char *, const char *,
                       UINT, UINT, Blob **, Blob **) = function_of("d3dcompiler_47.dll", "D3DCompile");
    Blob *code;
    return compile(text.start, text.size, "", NULL, NULL, "main", "cs_5_1", ENABLE_STRICTNESS, 0, &code, errors);
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int count = 0, failures = 0;
    ULONGLONG longest = 0;
    for (char path[4096]; fgets(path, sizeof path, stdin); count++) {
        static char source[1 << 20];
        path[strcspn(path, "\r\n")] = 0;
        FILE *file = fopen(path, "rb");
        if (!file) return printf("cannot read %s\n", path);
        Text text = {source, fread(source, 1, sizeof source, file), CP_UTF8};
        fclose(file);

        Blob *errors = NULL;
        ULONGLONG start = GetTickCount64();
        HRESULT status = (strcmp(argv[1], "fxc") ? by_dxc : by_fxc)(text, &errors);
        longest = max(longest, GetTickCount64() - start);
        if (!status) continue;
        printf("failed: %s\n", path);
        if (errors) fwrite(errors->methods->start(errors), 1, errors->methods->size(errors), stdout);
        failures++;
    }
    printf("%s compiled %d of %d shaders, the slowest in %.2f s\n", argv[1], count - failures, count, longest / 1e3);
    return failures || !count;
}
