//! Reading a tally on the host.

use wgpu::BufferUsages as Usages;

use super::context::Context;
use super::tally::{BYTES, Tally};
use super::waiting::Waiting;
use crate::base::error::Result;

/// Where the host reads a tally.
pub(crate) struct Readout(wgpu::Buffer);

impl Readout {
    /// To be called inside [`Context::guarded`].
    pub(crate) fn new(context: &Context) -> Self {
        Self(context.buffer(BYTES, Usages::MAP_READ | Usages::COPY_DST))
    }

    pub(crate) fn copy(&self, encoder: &mut wgpu::CommandEncoder, tally: &Tally) {
        encoder.copy_buffer_to_buffer(&tally.serial, 0, &self.0, 0, BYTES);
    }

    /// The number that was last copied here.
    pub(crate) async fn read(
        &self,
        context: &Context,
        last_use: Option<wgpu::SubmissionIndex>,
        waiting: Waiting,
    ) -> Result<u32> {
        waiting.map(context, &self.0, BYTES, wgpu::MapMode::Read, last_use).await?;
        context.guarded(|| {
            let view = self.0.get_mapped_range(..).map_err(|_| context.lost())?;
            let serial = bytemuck::pod_read_unaligned(&view);
            drop(view);
            self.0.unmap();
            Ok(serial)
        })
    }
}
