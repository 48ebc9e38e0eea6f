function mpc = valley6
%VALLEY6  An invented six-bus case with polynomial and piecewise costs, and loads in kW.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	132	1	1.1	0.9;
	2	2	45000	9000	0	0	1	1	0	132	1	1.1	0.9;
	3	1	120000	30000	0	0	1	1	0	132	1	1.1	0.9;
	4	2	60000	12000	0	0	1	1	0	132	1	1.1	0.9;
	5	1	95000	25000	0	0	1	1	0	132	1	1.1	0.9;
	6	2	30000	5000	0	0	1	1	0	132	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	90	-90	1	100	1	200	40;
	2	0	0	60	-60	1	100	1	120	10;
	2	0	0	60	-60	1	100	0	120	10;	% out of service
	4	0	0	50	-50	1	100	1	90	0;
	6	0	0	30	-30	1	100	1	60	5;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status
mpc.branch = [
	1	2	0.01	0.08	0	250	250	250	0	0	1;
	2	3	0.02	0.10	0	250	250	250	0	0	1;
	3	4	0.02	0.12	0	150	150	150	0	0	1;
	4	5	0.01	0.09	0	150	150	150	0	0	1;
	5	6	0.03	0.15	0	100	100	100	0	0	1;
	6	1	0.02	0.11	0	150	150	150	0	0	1;
];

%	model	startup	shutdown	n	then c(n-1) ... c0, or x1 y1 ... xn yn
mpc.gencost = [
	2	0	0	3	0.02	14	300	0	0	0;
	2	0	0	3	0.035	16	150	0	0	0;
	2	0	0	3	0.035	16	150	0	0	0;
	1	0	0	3	0	0	50	850	90	1850;
	2	0	0	2	19.5	60	0	0	0	0;
];

%% kW to MW
define_constants;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
