<?php

// Given to PHPUnit as --bootstrap, the only hook that every version has on its command line. It leaves printers and
// config alone, and loads the project's own bootstrap script in the scope that the script expects.

declare(strict_types=1);

namespace Neotest\PHPUnit;

require_once __DIR__ . '/Attribution.php';
require_once __DIR__ . '/Events.php';
require_once __DIR__ . '/Internals.php';
require_once __DIR__ . '/Meter.php';
require_once __DIR__ . '/Record.php';
require_once __DIR__ . '/Setup.php';

Setup::attach();

try {
    if (Setup::projectBootstrap() !== null) {
        include_once Setup::projectBootstrap();
    }
    Setup::loadTests();
} catch (\Throwable $neotestFault) {
    (new Events())->fault(
        get_class($neotestFault) . ': ' . $neotestFault->getMessage(),
        $neotestFault->getFile(),
        $neotestFault->getLine()
    );
    throw $neotestFault;
}
