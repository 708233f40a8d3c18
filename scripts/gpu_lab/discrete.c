// A Vulkan driver that is lavapipe, but calls itself a discrete GPU. Variables give it faults:
//
//   HEAP_MIB=n          refuses allocations past that total
//   LOSE_AFTER=n        loses one device at the nth wait
//   LOSE_SUBMISSION=n   loses one device at the nth submission
//   LOSE_WHEN=file      loses a device at a submission if that file exists, and removes the file
//   SKIP_SUBMISSION=n   accepts the nth submission, and executes none of it
//   IDLE_WHEN=file      does the same to every submission while that file exists
//   WRONG=1             leaves out the last workgroup of every dispatch that has several
//   ZERO_TIMESTAMPS=1   resolves no query
//   INTEGRATED=1        calls itself an integrated GPU
//
// and show what it is asked to do:
//
//   CARD_LOG=file       gets a line for each event: the card's number, a word and a quantity
//   SPIRV_DUMP=folder   gets each shader
//
// A forked child that uses its parent's device is aborted, where a real driver might hang.
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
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
static PFN_vkCmdDispatch real_dispatch;
static PFN_vkCmdCopyQueryPoolResults real_resolve;

static pid_t owner;
// The lost device, by its dispatch table: the loader gives a device and its queues the same one.
static void *_Atomic lost;

static long setting(const char *name) {
    const char *value = getenv(name);
    return value ? atol(value) : 0;
}

static void note(const char *event, unsigned long quantity) {
    if (owner != getpid()) {
        fprintf(stderr, "card %d: a forked child used its parent's driver (%s)\n", CARD, event);
        abort();
    }
    const char *path = getenv("CARD_LOG");
    FILE *log = path ? fopen(path, "a") : NULL;
    if (!log) return;
    fprintf(log, "%d %s %lu\n", CARD, event, quantity);
    fclose(log);
}

static void *table_of(void *device_or_queue) { return *(void **)device_or_queue; }

static void lose(void *device_or_queue) {
    lost = table_of(device_or_queue);
    note("lost", 1);
}

static VkResult unless_lost(void *device_or_queue, VkResult result) {
    return table_of(device_or_queue) == lost ? VK_ERROR_DEVICE_LOST : result;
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
    return real_create(adapter, info, allocator, out);
}

static void destroy(VkDevice device, const VkAllocationCallbacks *allocator) {
    note("closed", 1);
    // A new device may get the address of this one's table.
    if (device && table_of(device) == lost) lost = NULL;
    real_destroy(device, allocator);
}

static VkResult submit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos, VkFence fence) {
    static atomic_long submissions;
    long number = ++submissions;
    note("submitted", number);
    const char *lose_when = getenv("LOSE_WHEN");
    if (number == setting("LOSE_SUBMISSION") || (lose_when && !unlink(lose_when))) lose(queue);
    if (table_of(queue) == lost) return VK_ERROR_DEVICE_LOST;

    const char *idle_when = getenv("IDLE_WHEN");
    int idle = number == setting("SKIP_SUBMISSION") || (idle_when && !access(idle_when, F_OK));
    if (!idle || !count) return real_submit(queue, count, infos, fence);
    note("skipped", number);
    VkSubmitInfo emptied[count];
    for (uint32_t i = 0; i < count; i++) {
        emptied[i] = infos[i];
        emptied[i].commandBufferCount = 0;
    }
    return real_submit(queue, count, emptied, fence);
}

static VkResult wait_for(VkDevice device, const VkSemaphoreWaitInfo *info, uint64_t timeout) {
    static atomic_long waits;
    long number = ++waits;
    note("waited", number);
    VkResult result = real_wait(device, info, timeout);
    if (number == setting("LOSE_AFTER")) lose(device);
    return unless_lost(device, result);
}

static VkResult counter(VkDevice device, VkSemaphore semaphore, uint64_t *out) {
    return unless_lost(device, real_counter(device, semaphore, out));
}

enum { MOST_BLOCKS = 4096 };
static struct { VkDeviceMemory handle; VkDeviceSize size; } blocks[MOST_BLOCKS];
static VkDeviceSize allocated;
static pthread_mutex_t heap = PTHREAD_MUTEX_INITIALIZER;

static VkResult allocate(VkDevice device, const VkMemoryAllocateInfo *info,
                         const VkAllocationCallbacks *allocator, VkDeviceMemory *out) {
    VkDeviceSize room = (VkDeviceSize)setting("HEAP_MIB") << 20;
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    pthread_mutex_lock(&heap);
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
    pthread_mutex_unlock(&heap);
    return result;
}

static void release(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator) {
    pthread_mutex_lock(&heap);
    for (int slot = 0; memory && slot < MOST_BLOCKS; slot++) {
        if (blocks[slot].handle != memory) continue;
        allocated -= blocks[slot].size;
        blocks[slot].handle = VK_NULL_HANDLE;
    }
    note("holds", allocated);
    pthread_mutex_unlock(&heap);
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

static void dispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
    real_dispatch(commands, x > 1 && setting("WRONG") ? x - 1 : x, y, z);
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
    if (!owner) owner = getpid();
    note("loaded", 1);
    return ((VkResult (*)(uint32_t *))lavapipe(__func__))(version);
}
