//! Measurements as a table for people, or as JSON lines for programs.

use std::io::{self, Write};

use so3fft::Engine;

use crate::arguments::Arguments;
use crate::measure::Measurement;

/// Prints each band-limit's measurements as soon as they are made.
pub struct Output<'a> {
    arguments: &'a Arguments,
    /// The engines and devices of the rows so far, for the table's footer.
    devices: Vec<(Engine, String)>,
}

impl<'a> Output<'a> {
    pub fn new(arguments: &'a Arguments) -> Self {
        Self { arguments, devices: Vec::new() }
    }

    /// Prints the engines' measurements at one band-limit.
    pub fn rows(&mut self, measurements: &[Measurement]) -> io::Result<()> {
        let out = &mut io::stdout().lock();
        if !self.arguments.json && self.devices.is_empty() {
            self.header(out)?;
        }
        let cpu = measurements.iter().find(|measurement| measurement.engine == Engine::Cpu);
        for measurement in measurements {
            if self.arguments.json {
                writeln!(out, "{}", self.json(measurement))?;
            } else {
                table_row(out, measurement, cpu)?;
            }
            let device = (measurement.engine, measurement.device.clone());
            if !self.devices.contains(&device) {
                self.devices.push(device);
            }
        }
        Ok(())
    }

    /// Says what each engine ran on.
    pub fn finish(self) -> io::Result<()> {
        let software = self.devices.iter().any(|(engine, device)| is_software(*engine, device));
        let warning = "The GPU adapter is software: it runs on the CPU, so its times say nothing \
                       of a real GPU's.";
        if self.arguments.json {
            if software {
                eprintln!("{warning}");
            }
            return Ok(());
        }
        let out = &mut io::stdout().lock();
        writeln!(out, "\nSpeed-up is the cpu engine's forward plus inverse time over the row's.")?;
        for (engine, device) in &self.devices {
            writeln!(out, "{engine}: {device}")?;
        }
        if software {
            writeln!(out, "{warning}")?;
        }
        Ok(())
    }

    fn header(&self, out: &mut impl Write) -> io::Result<()> {
        let Arguments { grid, batch, runs, real, precision, .. } = self.arguments;
        let field = if *real { "Real" } else { "Complex" };
        writeln!(
            out,
            "{field} {precision}, {grid} grid, batch of {batch}, {} CPU thread(s), best of {runs} run(s)\n",
            rayon::current_num_threads()
        )?;
        writeln!(
            out,
            "{:>5} {:>5}  {:<9} {:>10} {:>10} {:>10} {:>9} {:>9} {:>9}",
            "L", "N", "engine", "plan", "forward", "inverse", "speed-up", "E_max", "E_mean"
        )
    }

    fn json(&self, measurement: &Measurement) -> serde_json::Value {
        serde_json::json!({
            "engine": measurement.engine.to_string(),
            "L": measurement.band.band_limit(),
            "N": measurement.band.directional_limit(),
            "grid": self.arguments.grid.to_string(),
            "precision": self.arguments.precision.to_string(),
            "real": self.arguments.real,
            "batch": self.arguments.batch,
            "runs": self.arguments.runs,
            "threads": rayon::current_num_threads(),
            "device": measurement.device,
            "software_adapter": is_software(measurement.engine, &measurement.device),
            "plan_s": measurement.plan_time,
            "forward_s": measurement.forward_time,
            "inverse_s": measurement.inverse_time,
            "e_max": measurement.max_error,
            "e_mean": measurement.mean_error,
        })
    }
}

/// The GPU engine's name for a device says so when its adapter is software.
fn is_software(engine: Engine, device: &str) -> bool {
    engine == Engine::Gpu && device.contains("software")
}

fn table_row(out: &mut impl Write, row: &Measurement, cpu: Option<&Measurement>) -> io::Result<()> {
    let total = |measurement: &Measurement| measurement.forward_time + measurement.inverse_time;
    let speed_up = cpu.map_or("-".to_owned(), |cpu| {
        let ratio = total(cpu) / total(row);
        format!("{ratio:.*}x", if ratio < 0.1 { 3 } else { 2 })
    });
    writeln!(
        out,
        "{:>5} {:>5}  {:<9} {:>10} {:>10} {:>10} {speed_up:>9} {:>9.1e} {:>9.1e}",
        row.band.band_limit(),
        row.band.directional_limit(),
        row.engine,
        duration(row.plan_time),
        duration(row.forward_time),
        duration(row.inverse_time),
        row.max_error,
        row.mean_error
    )
}

/// Seconds, to three figures, in the unit that suits them.
pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        1.0.. => (seconds, "s"),
        1e-3.. => (seconds * 1e3, "ms"),
        _ => (seconds * 1e6, "µs"),
    };
    let decimals = match value {
        100.0.. => 0,
        10.0.. => 1,
        _ => 2,
    };
    format!("{value:.decimals$} {unit}")
}
