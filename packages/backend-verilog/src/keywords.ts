const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** Of Verilog (IEEE 1364-2005) and SystemVerilog (IEEE 1800-2017), and a few that single tools add. */
export const KEYWORDS = words(`
  accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global highz0
  highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
  instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program
  property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
  randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
  s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
  soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
  sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand
  trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
  wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor
  bool wreal wone mailbox process randomize semaphore std
`);

/** Verilator warns of these as names of top-level ports, which become names in C++. */
export const CPP_WORDS = words(`
  abort alignas alignof and and_eq asm atomic_cancel atomic_commit atomic_noexcept auto bit_vector bitand bitor bool break
  case catch cdecl char char16_t char32_t class compl complex concept const const_cast const_iterator const_reference
  constexpr continue decltype default delete deque do double dynamic_cast else enum explicit export extern false far float
  for friend goto huge if import inline int interrupt iterator list long map module multimap multiset mutable namespace
  near new noexcept not not_eq nullptr operator or or_eq override pascal priority_queue private protected public queue
  reference register reinterpret_cast requires restrict return sc_clock sc_in sc_inout sc_out sc_signal sensitive
  sensitive_neg sensitive_pos set short signed sizeof stack static static_assert static_cast struct switch synchronized
  template this thread_local throw transaction_safe transaction_safe_dynamic true try type_info typedef typeid typename
  uint16_t uint32_t uint8_t union unsigned using vector virtual void volatile wchar_t while xor xor_eq
`);
