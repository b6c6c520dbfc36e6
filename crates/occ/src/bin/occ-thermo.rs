fn main() -> std::process::ExitCode {
    occ::stages::thermo::main()
}
