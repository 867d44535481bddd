// Generated from the derivations.
window.NAVBOOK_THEORY = {
policies: {
threshold: {
noise: (theta_a) => -1/2*theta_a*Math.sin(theta_a) - Math.cos(theta_a) + 1,
speed: (theta_a, z) => -2*z/Math.pow(theta_a, 2) - 2*Math.cos(theta_a)/Math.pow(theta_a, 2) + 2/Math.pow(theta_a, 2),
meanTime: (theta_a) => (1/2)*Math.pow(theta_a, 2),
widest: Math.PI,
critical: 2.0,
},
timer: {
noise: (T) => -T*Math.exp(-T) + 1 - Math.exp(-T),
speed: (T, z) => -z/T + 1/T - Math.exp(-T)/T,
meanTime: (T) => T,
widest: 1000000000000000000,
critical: 1.0,
},
random: {
noise: (T) => Math.pow(T, 2)/(Math.pow(T, 2) + 2*T + 1),
speed: (T, z) => 1/(T + 1) - z/T,
meanTime: (T) => T,
widest: 1000000000000000000,
critical: 1.0,
},
},
density: (theta, theta_a) => -theta/Math.pow(theta_a, 2) + 1/theta_a,
handicap: (theta, theta_a) => -1/2*Math.pow(theta, 2)*Math.sin(theta_a)/theta_a - Math.cos(theta) + 1,
waste: (theta, v) => v - Math.cos(theta),
freeScatter: (t) => Math.pow(t, -1/2),
};
