<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2" level="2" version="1" xmlns:render="http://www.sbml.org/sbml/level3/version1/render/version1" render:required="false">
<model id="model">
<listOfCompartments><compartment id="pop" size="1"/></listOfCompartments>
<listOfSpecies>
<species id="S" compartment="pop" initialConcentration="10"/>
<species id="I" compartment="pop" initialConcentration="1"/>
</listOfSpecies>
<listOfParameters>
<parameter id="A" value="2"/>
<parameter id="d" value="0.6"/>
<parameter id="beta" value="0.1"/>
<parameter id="gamma" value="0.25"/>
<parameter id="angle" value="0.5"/>
</listOfParameters>
<listOfReactions>
<reaction id="birth" reversible="false">
<listOfProducts><speciesReference species="S"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>A</ci></math></kineticLaw>
</reaction>
<reaction id="thinning" reversible="false">
<listOfReactants><speciesReference species="S"/></listOfReactants><listOfProducts><speciesReference species="S"><stoichiometryMath><math xmlns="http://www.w3.org/1998/Math/MathML"><cn type="rational">2<sep/>3</cn></math></stoichiometryMath></speciesReference></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>d</ci><ci>S</ci></apply></math></kineticLaw>
</reaction>
<reaction id="infection" reversible="false">
<listOfReactants><speciesReference species="S"/></listOfReactants><listOfProducts><speciesReference species="I"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>beta</ci><ci>S</ci><ci>I</ci><apply><cot/><ci>angle</ci></apply></apply></math></kineticLaw>
</reaction>
<reaction id="removal" reversible="false">
<listOfReactants><speciesReference species="I"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>gamma</ci><ci>I</ci></apply></math></kineticLaw>
</reaction>
</listOfReactions>
</model>
</sbml>
