// A Vulkan driver that is lavapipe, but calls itself a discrete GPU. Variables give it faults:
//
//   HEAP_MIB=n          refuses allocations past that total
//   LOSE_AFTER=n        loses one device at the nth wait
//   LOSE_SUBMISSION=n   loses one device at the nth submission
//   SKIP_SUBMISSION=n   accepts the nth submission, and executes none of it
//   SKIP_PASS=n         leaves the dispatches out of the nth command buffer that has any
//   IDLE=file           executes no submission while that file exists
//   WRONG=1             leaves out the last workgroup of every dispatch that has several
//   ZERO_TIMESTAMPS=1   resolves no query
//   INTEGRATED=1        calls itself an integrated GPU
//
// and show what it is asked to do:
//
//   CARD_LOG=file       gets a line for each event: the card's number, a word and a quantity
//   SPIRV_DUMP=folder   gets each shader
//
// In place of "the nth", give the absolute path of a file. A number written there, at any time,
// counts down, and the file is removed when the fault strikes.
//
// A forked child that uses its parent's device is aborted, where a real driver might hang.
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

static PFN_vkGetPhysicalDeviceProperties real_properties;
static PFN_vkGetPhysicalDeviceProperties2 real_properties2;
static PFN_vkGetDeviceProcAddr real_device_function;
static PFN_vkCreateDevice real_create;
static PFN_vkDestroyDevice real_destroy;
static PFN_vkQueueSubmit real_submit;
static PFN_vkWaitSemaphores real_wait;
static PFN_vkGetSemaphoreCounterValue real_counter;
static PFN_vkCreateShaderModule real_shader;
static PFN_vkAllocateMemory real_allocate;
static PFN_vkFreeMemory real_free;
static PFN_vkBeginCommandBuffer real_begin;
static PFN_vkCmdDispatch real_dispatch;
static PFN_vkCmdCopyQueryPoolResults real_resolve;

enum { MOST_DEVICES = 256, MOST_BLOCKS = 4096 };
static struct Device { VkDevice handle; pid_t owner; int is_lost; } devices[MOST_DEVICES];
static struct { VkDeviceMemory handle; VkDeviceSize size; } blocks[MOST_BLOCKS];
static VkDeviceSize allocated;
// Guards those, and the counts of faults.
static pthread_mutex_t state = PTHREAD_MUTEX_INITIALIZER;

static long setting(const char *name) {
    const char *value = getenv(name);
    return value ? atol(value) : 0;
}

static void note(const char *event, unsigned long quantity) {
    const char *path = getenv("CARD_LOG");
    FILE *log = path ? fopen(path, "a") : NULL;
    if (!log) return;
    fprintf(log, "%d %s %lu\n", CARD, event, quantity);
    fclose(log);
}

static int count_down(const char *path) {
    FILE *file = fopen(path, "r+");
    if (!file) return 0;
    long left = 0;
    int strikes = fscanf(file, "%ld", &left) == 1 && left == 1;
    rewind(file);
    if (left > 1) fprintf(file, "%ld ", left - 1);
    fclose(file);
    return strikes && !unlink(path);
}

// Counts one more chance for a fault, and says whether it strikes.
static int strikes(const char *fault, long *chances) {
    const char *when = getenv(fault);
    if (!when) return 0;
    pthread_mutex_lock(&state);
    int is_due = when[0] == '/' ? count_down(when) : ++*chances == atol(when);
    pthread_mutex_unlock(&state);
    return is_due;
}

// The loader starts a device and its queues with the same pointer, to their table of functions.
static struct Device *device_of(void *device_or_queue) {
    struct Device *found = NULL;
    pthread_mutex_lock(&state);
    for (struct Device *device = devices; device < devices + MOST_DEVICES && !found; device++)
        if (device->handle && *(void **)device->handle == *(void **)device_or_queue) found = device;
    pthread_mutex_unlock(&state);
    if (!found || found->owner != getpid()) {
        fprintf(stderr, "card %d: a process used a device that it did not open\n", CARD);
        abort();
    }
    return found;
}

static void lose(struct Device *device) {
    device->is_lost = 1;
    note("lost", 1);
}

static VkPhysicalDeviceType device_type(void) {
    return setting("INTEGRATED") ? VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU
                                 : VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
}

static void properties(VkPhysicalDevice adapter, VkPhysicalDeviceProperties *out) {
    real_properties(adapter, out);
    out->deviceType = device_type();
}

static void properties2(VkPhysicalDevice adapter, VkPhysicalDeviceProperties2 *out) {
    real_properties2(adapter, out);
    out->properties.deviceType = device_type();
}

static VkResult create(VkPhysicalDevice adapter, const VkDeviceCreateInfo *info,
                       const VkAllocationCallbacks *allocator, VkDevice *out) {
    note("opened", 1);
    VkResult result = real_create(adapter, info, allocator, out);
    if (result != VK_SUCCESS) return result;
    pthread_mutex_lock(&state);
    int slot = 0;
    while (slot < MOST_DEVICES && devices[slot].handle) slot++;
    if (slot < MOST_DEVICES) devices[slot] = (struct Device){*out, getpid(), 0};
    pthread_mutex_unlock(&state);
    return slot < MOST_DEVICES ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

static void destroy(VkDevice device, const VkAllocationCallbacks *allocator) {
    note("closed", 1);
    struct Device *record = device_of(device);
    pthread_mutex_lock(&state);
    record->handle = VK_NULL_HANDLE;
    pthread_mutex_unlock(&state);
    real_destroy(device, allocator);
}

static VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence) {
    static long to_lose, to_skip;
    struct Device *device = device_of(queue);
    note("submitted", count);
    if (strikes("LOSE_SUBMISSION", &to_lose)) lose(device);
    if (device->is_lost) return VK_ERROR_DEVICE_LOST;

    const char *idle = getenv("IDLE");
    int skips = strikes("SKIP_SUBMISSION", &to_skip) || (idle && !access(idle, F_OK));
    if (!skips || !count) return real_submit(queue, count, infos, fence);
    VkSubmitInfo emptied[count];
    for (uint32_t i = 0; i < count; i++) {
        emptied[i] = infos[i];
        emptied[i].commandBufferCount = 0;
    }
    return real_submit(queue, count, emptied, fence);
}

static VkResult wait_for(VkDevice handle, const VkSemaphoreWaitInfo *info, uint64_t timeout) {
    static long to_lose;
    struct Device *device = device_of(handle);
    VkResult result = real_wait(handle, info, timeout);
    // A wait that times out will be made again, and how often depends on the machine.
    if (result == VK_SUCCESS) {
        note("waited", 1);
        if (strikes("LOSE_AFTER", &to_lose)) lose(device);
    }
    return device->is_lost ? VK_ERROR_DEVICE_LOST : result;
}

static VkResult counter(VkDevice device, VkSemaphore semaphore, uint64_t *out) {
    return device_of(device)->is_lost ? VK_ERROR_DEVICE_LOST : real_counter(device, semaphore, out);
}

static VkResult allocate(VkDevice device, const VkMemoryAllocateInfo *info,
                         const VkAllocationCallbacks *allocator, VkDeviceMemory *out) {
    device_of(device);
    VkDeviceSize room = (VkDeviceSize)setting("HEAP_MIB") << 20;
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    pthread_mutex_lock(&state);
    int slot = 0;
    while (slot < MOST_BLOCKS && blocks[slot].handle) slot++;
    if (slot < MOST_BLOCKS && (!room || allocated + info->allocationSize <= room))
        result = real_allocate(device, info, allocator, out);
    if (result == VK_SUCCESS) {
        blocks[slot].handle = *out;
        blocks[slot].size = info->allocationSize;
        allocated += info->allocationSize;
    }
    note(result == VK_SUCCESS ? "holds" : "refused", allocated);
    pthread_mutex_unlock(&state);
    return result;
}

static void release(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator) {
    device_of(device);
    pthread_mutex_lock(&state);
    for (int slot = 0; memory && slot < MOST_BLOCKS; slot++) {
        if (blocks[slot].handle != memory) continue;
        allocated -= blocks[slot].size;
        blocks[slot].handle = VK_NULL_HANDLE;
    }
    note("holds", allocated);
    pthread_mutex_unlock(&state);
    real_free(device, memory, allocator);
}

static VkResult shader(VkDevice device, const VkShaderModuleCreateInfo *info,
                       const VkAllocationCallbacks *allocator, VkShaderModule *out) {
    note("compiled", info->codeSize);
    const char *folder = getenv("SPIRV_DUMP");
    if (folder) {
        uint32_t hash = 2166136261u;
        for (size_t i = 0; i < info->codeSize / 4; i++) hash = (hash ^ info->pCode[i]) * 16777619u;
        char path[4096];
        snprintf(path, sizeof path, "%s/%08x.spv", folder, hash);
        FILE *file = fopen(path, "wb");
        if (!file) return VK_ERROR_OUT_OF_HOST_MEMORY;
        fwrite(info->pCode, 1, info->codeSize, file);
        fclose(file);
    }
    return real_shader(device, info, allocator, out);
}

// The command buffer that this thread is recording: whether it has a dispatch, and skips them.
static _Thread_local int has_dispatch, skips_dispatches;

static VkResult begin(VkCommandBuffer commands, const VkCommandBufferBeginInfo *info) {
    has_dispatch = 0;
    return real_begin(commands, info);
}

static void dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
    static long to_skip;
    if (!has_dispatch) skips_dispatches = strikes("SKIP_PASS", &to_skip);
    has_dispatch = 1;
    if (!skips_dispatches) real_dispatch(commands, x > 1 && setting("WRONG") ? x - 1 : x, y, z);
}

static void resolve(VkCommandBuffer commands, VkQueryPool pool, uint32_t first, uint32_t count,
                    VkBuffer to, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
    if (!setting("ZERO_TIMESTAMPS")) real_resolve(commands, pool, first, count, to, offset, stride, flags);
}

// Whether `name` is `wanted`, or the extension's name for it.
static int is(const char *name, const char *wanted) {
    size_t length = strlen(wanted);
    return !strncmp(name, wanted, length) && (!name[length] || !strcmp(name + length, "KHR"));
}

#define WRAP(wanted, real, ours) \
    if (function && is(name, wanted)) return real = (void *)function, (void *)ours

static PFN_vkVoidFunction device_function(VkDevice device, const char *name) {
    PFN_vkVoidFunction function = real_device_function(device, name);
    WRAP("vkDestroyDevice", real_destroy, destroy);
    WRAP("vkQueueSubmit", real_submit, submit);
    WRAP("vkWaitSemaphores", real_wait, wait_for);
    WRAP("vkGetSemaphoreCounterValue", real_counter, counter);
    WRAP("vkCreateShaderModule", real_shader, shader);
    WRAP("vkAllocateMemory", real_allocate, allocate);
    WRAP("vkFreeMemory", real_free, release);
    WRAP("vkBeginCommandBuffer", real_begin, begin);
    WRAP("vkCmdDispatch", real_dispatch, dispatch);
    WRAP("vkCmdCopyQueryPoolResults", real_resolve, resolve);
    return function;
}

static void *lavapipe(const char *name) { return dlsym(dlopen("libvulkan_lvp.so", RTLD_NOW), name); }

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char *name) {
    PFN_vkVoidFunction function = ((PFN_vkGetInstanceProcAddr)lavapipe(__func__))(instance, name);
    WRAP("vkGetPhysicalDeviceProperties2", real_properties2, properties2);
    WRAP("vkGetPhysicalDeviceProperties", real_properties, properties);
    WRAP("vkGetDeviceProcAddr", real_device_function, device_function);
    WRAP("vkCreateDevice", real_create, create);
    return function;
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    note("loaded", 1);
    return ((VkResult (*)(uint32_t *))lavapipe(__func__))(version);
}
