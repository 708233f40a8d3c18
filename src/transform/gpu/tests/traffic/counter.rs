//! Running single workgroups of an instrumented shader, and counting the sectors in their logs.

use std::collections::{BTreeMap, HashMap};

use wgpu::BufferUsages as Usages;
use wgpu::util::DeviceExt;

use super::instrument::{Instrumented, instrument};

const SECTOR_BYTES: u64 = 32;
/// The lanes whose accesses make one request.
const WARP: u32 = 32;
/// The binding in the record that ends an invocation.
const END: u32 = u32::MAX;
const LOG_BYTES: u64 = 64 << 20;
const PARAMETER_BYTES: usize = 256;

/// A lane, a moment, a binding and an index (`trace.wgsl`).
type Record = [u32; 4];

/// The requests to one array.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Requests {
    /// The bytes of the sectors that they touch.
    pub(super) fetched: f64,
    /// The bytes that lanes asked for. What several lanes of one request share counts once.
    pub(super) wanted: f64,
    /// The end of the furthest element.
    pub(super) reach: u64,
}

/// What a workgroup did.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) arrays: BTreeMap<String, Requests>,
    pub(super) flops: f64,
}

impl Tally {
    pub(super) fn add(&mut self, other: &Self, weight: f64) {
        self.flops += weight * other.flops;
        for (name, requests) in &other.arrays {
            let sum = self.arrays.entry(name.clone()).or_default();
            sum.fetched += weight * requests.fetched;
            sum.wanted += weight * requests.wanted;
        }
    }

    pub(super) fn fetched(&self) -> f64 {
        self.arrays.values().map(|requests| requests.fetched).sum()
    }
}

pub(super) struct Counter {
    pub(super) adapter: String,
    device: wgpu::Device,
    queue: wgpu::Queue,
    layouts: [wgpu::BindGroupLayout; 2],
    log: wgpu::Buffer,
    /// By source.
    compiled: HashMap<String, (wgpu::ComputePipeline, Instrumented)>,
}

impl Counter {
    pub(super) fn new() -> Self {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.backends = wgpu::Backends::VULKAN;
        descriptor.flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(descriptor);
        let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
        let descriptor = wgpu::DeviceDescriptor {
            required_features: wgpu::Features::PASSTHROUGH_SHADERS
                | wgpu::Features::MAPPABLE_PRIMARY_BUFFERS,
            required_limits: adapter.limits(),
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();

        let uniform = wgpu::BufferBindingType::Uniform;
        let storage = wgpu::BufferBindingType::Storage { read_only: false };
        let layouts = [&[uniform, storage, storage, storage, storage, uniform][..], &[storage]]
            .map(|types| layout(&device, types));
        let log = device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: LOG_BYTES,
            usage: Usages::STORAGE | Usages::MAP_READ | Usages::COPY_DST,
            mapped_at_creation: false,
        });
        let adapter = adapter.get_info().name;
        Self { adapter, device, queue, layouts, log, compiled: HashMap::new() }
    }

    /// Runs one workgroup for each list of parameters. `uniform` is what binding 5 holds.
    pub(super) fn count(
        &mut self,
        source: &str,
        uniform: &[u8],
        groups: &[Vec<u32>],
    ) -> Vec<Tally> {
        if !self.compiled.contains_key(source) {
            self.compiled.insert(source.to_owned(), self.compile(source));
        }
        let (pipeline, shader) = &self.compiled[source];
        let mut tallies = Vec::new();
        let mut batch = 64;
        while tallies.len() < groups.len() {
            let next = &groups[tallies.len()..groups.len().min(tallies.len() + batch)];
            match self.run(pipeline, uniform, next) {
                Some(records) => tallies.extend(tally_each(shader, records)),
                None => batch /= 2,
            }
            assert!(batch > 0, "one workgroup overflows the log");
        }
        assert_eq!(tallies.len(), groups.len());
        tallies
    }

    fn compile(&self, source: &str) -> (wgpu::ComputePipeline, Instrumented) {
        let shader = instrument(source);
        let entry =
            wgpu::PassthroughShaderEntryPoint { name: "main".into(), workgroup_size: (0, 0, 0) };
        let descriptor = wgpu::ShaderModuleDescriptorPassthrough {
            entry_points: vec![entry].into(),
            spirv: Some(shader.spirv.as_slice().into()),
            ..Default::default()
        };
        // SAFETY: naga validated the module, and wrote it with every index into a buffer clamped.
        // wgpu's safe entry points take no IR without a feature that the library does not need.
        let module = unsafe { self.device.create_shader_module_passthrough(descriptor) };
        let layout = self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &self.layouts.each_ref().map(Some),
            ..Default::default()
        });
        let pipeline = self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: Some(&layout),
            module: &module,
            entry_point: Some("main"),
            compilation_options: Default::default(),
            cache: None,
        });
        (pipeline, shader)
    }

    /// The log of these workgroups, one after another, or `None` if it is too long.
    fn run(
        &self,
        pipeline: &wgpu::ComputePipeline,
        uniform: &[u8],
        groups: &[Vec<u32>],
    ) -> Option<Vec<Record>> {
        let mut words = Vec::new();
        for parameters in groups {
            words.extend(parameters);
            words.resize((words.len() + 1).next_multiple_of(PARAMETER_BYTES / 4), 0u32);
        }
        let parameters = self.buffer(bytemuck::cast_slice(&words));
        let uniform = self.buffer(&[uniform, &[0; 16]].concat());
        let stand_ins = [(); 4].map(|()| self.buffer(&[0; 64]));

        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.clear_buffer(&self.log, 0, Some(16));
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(1, &self.bind(1, vec![self.log.as_entire_binding()]), &[]);
        for index in 0..groups.len() {
            let mut resources = vec![wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: &parameters,
                offset: (index * PARAMETER_BYTES) as u64,
                size: wgpu::BufferSize::new(PARAMETER_BYTES as u64),
            })];
            resources.extend(stand_ins.iter().chain([&uniform]).map(|b| b.as_entire_binding()));
            pass.set_bind_group(0, &self.bind(0, resources), &[]);
            pass.dispatch_workgroups(1, 1, 1);
        }
        drop(pass);
        self.queue.submit([encoder.finish()]);
        self.log.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();

        let mapped = self.log.get_mapped_range(..).unwrap();
        let (header, records) = bytemuck::cast_slice::<u8, Record>(&mapped).split_first().unwrap();
        assert!(header[0] > 0, "the driver ran nothing");
        let records = records.get(..header[0] as usize).map(<[_]>::to_vec);
        drop(mapped);
        self.log.unmap();
        records
    }

    fn buffer(&self, contents: &[u8]) -> wgpu::Buffer {
        let usage = Usages::UNIFORM | Usages::STORAGE;
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    fn bind(&self, group: usize, resources: Vec<wgpu::BindingResource>) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
        let layout = &self.layouts[group];
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }
}

fn layout(device: &wgpu::Device, types: &[wgpu::BufferBindingType]) -> wgpu::BindGroupLayout {
    let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    };
    let entries: Vec<_> = (0..).zip(types).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

/// Cuts a log where the last invocation of each workgroup ends.
fn tally_each(shader: &Instrumented, records: Vec<Record>) -> Vec<Tally> {
    let mut ended = 0;
    let groups = records.split_inclusive(|&[_, _, binding, _]| {
        ended += u32::from(binding == END);
        binding == END && ended % shader.invocations == 0
    });
    groups.map(|records| tally(shader, records)).collect()
}

fn tally(shader: &Instrumented, records: &[Record]) -> Tally {
    let mut flops = 0.0;
    // For each binding and warp, the moment and the index of every access, as one number.
    let mut accesses = BTreeMap::<_, Vec<u64>>::new();
    for run in records.chunk_by(|one, next| one[0] / WARP == next[0] / WARP && one[2] == next[2]) {
        let [lane, _, binding, _] = run[0];
        if binding == END {
            flops += run.iter().map(|&[.., count]| f64::from(count)).sum::<f64>();
        } else {
            let key = |&[_, moment, _, index]: &Record| u64::from(moment) << 32 | u64::from(index);
            accesses.entry((binding, lane / WARP)).or_default().extend(run.iter().map(key));
        }
    }
    let mut arrays = BTreeMap::<_, Requests>::new();
    for ((binding, _), mut keys) in accesses {
        let (name, element) = &shader.arrays[&binding];
        let element = u64::from(*element);
        assert!(SECTOR_BYTES.is_multiple_of(element), "an element of {name} straddles sectors");
        let requests = arrays.entry(name.clone()).or_default();
        keys.sort_unstable();
        keys.dedup();
        requests.wanted += (keys.len() as u64 * element) as f64;
        let furthest = keys.iter().map(|&key| u64::from(key as u32)).max().unwrap();
        requests.reach = requests.reach.max((furthest + 1) * element);
        keys.dedup_by_key(|key| *key / (SECTOR_BYTES / element));
        requests.fetched += (keys.len() as u64 * SECTOR_BYTES) as f64;
    }
    Tally { arrays, flops }
}
