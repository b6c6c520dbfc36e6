KPL/MK
The kernels of a SIMULATED pass.
\begindata
KERNELS_TO_LOAD = (
  'EXTRAS/ANCILLARY/SPICE/leapseconds.tls'
  'EXTRAS/ANCILLARY/SPICE/simulated.tpc'
  'EXTRAS/ANCILLARY/SPICE/simulated.bsp'
)
\begintext
